"""Where a partial source, such as a head, ends and the target goes on.

This is for maps that do not say so themselves: worn ones, and those of earlier versions.
"""

import numpy as np

from ..arrays import Bools
from ..geometry.graphs import components_within
from ..geometry.triangles import border_edges
from .carrier import Carrier

ON_BORDER = 0.5  # The share of a region's rim that must land on the source's open border.


def beyond_reach(carrier: Carrier, doubtful: Bools) -> Bools:
    """(n_t,) the doubtful regions that begin where the source ends.

    Other doubt, as on a tail that the source lacks, still leaves a best guess worth having.
    """
    source, target, count = carrier.source, carrier.target, len(doubtful)
    if not doubtful.any():
        return doubtful
    border = np.isin(source.welded, border_edges(source.locator.faces))
    is_on_border = np.logical_or.reduce(border[carrier.corners], axis=1)
    ends = doubtful[target.edges]
    region = components_within(target.edges, doubtful)[target.welded]
    rim = np.unique(target.edges[ends & ~ends[:, ::-1]])
    rim_sizes = np.bincount(region[rim], minlength=count)
    is_beyond = np.bincount(region[rim], is_on_border[rim], count) > ON_BORDER * rim_sizes
    # Small regions are holes in the source, such as eyes, and their rim is the best guess.
    is_beyond &= np.bincount(region, minlength=count) > 2 * rim_sizes
    is_loose = (rim_sizes == 0) & is_beyond.any()  # Such as the shoes.
    return doubtful & (is_beyond | is_loose)[region]
