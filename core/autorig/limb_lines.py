"""The center line of a limb, from its hip or shoulder inside the trunk to its tip."""

import numpy as np

from ..arrays import Bools, Floats, normalized
from ..geometry.graphs import components
from ..volume.medial_line import STATIONS, MedialLine, medial_line
from ..volume.protrusions import Protrusion
from ..volume.solid import Solid

EARLY = 2.5  # In girths: how long before it reaches the trunk's own cells a limb may join it.
# In girths, how far a shoulder lies beyond the armpit: across the trunk, and along it.
ACROSS, ALONG = 0.3, 1.7
HAUNCH = np.array([0.7, 0.5, 0.3])  # What a hip keeps of the way from the spine to the free leg.


def free_line(limb: Protrusion) -> MedialLine:
    """Of the part that stands clear of the body."""
    line = medial_line(limb.solid, limb.path, limb.cells)
    return line.part(free_share(limb, line), 1)


def free_share(limb: Protrusion, line: MedialLine) -> float:
    """From where on its `line` a slice across a limb holds nothing of the trunk or another limb."""
    solid, path = limb.solid, limb.path
    from_tip = solid.distances(path[-1])
    touch = from_tip[~limb.cells].min()
    near = min(line.share_of(solid.points[path[np.abs(from_tip[path] - touch).argmin()]]), 0.9)
    girth = float(line.girth_at(near + (1 - near) / 4))
    share = near + min(EARLY * girth / line.length, 0.4 * (1 - near))
    outward = normalized(line.at(share + 0.1 * (1 - near)) - line.at((2 * near + share) / 3))
    is_near = from_tip < touch + 2 * EARLY * girth
    while share > 0:
        if (_slice(solid, is_near, line.at(share - 1 / STATIONS), outward) & ~limb.cells).any():
            return share
        share -= 1 / STATIONS
    return 0


def root_ahead(free: MedialLine, trunk: Floats) -> Floats:
    """(3,) where the axis of a `free` limb leads, in a `trunk` that has that direction."""
    girth = float(np.median(free.girths[: STATIONS // 5]))
    start = min(girth / free.length, 0.15)
    inward = normalized(free.at(start) - free.at(start + 0.25))
    depth = ACROSS + (ALONG - ACROSS) * (inward @ trunk) ** 2
    return free.at(start) + inward * (depth * girth + start * free.length)


def root_beside(free: MedialLine, spine: MedialLine) -> Floats:
    """(3,) for a leg under a level trunk, whose thigh is one with the flank."""
    middle = spine.at(spine.share_of(free.points[0]))
    return middle + HAUNCH * (free.points[0] - middle)


def _slice(solid: Solid, cells: Bools, point: Floats, normal: Floats) -> Bools:
    """(c,) those of the `cells` in a plane that hang together there with the `point`."""
    is_in, own = (
        cells & (np.abs((solid.points - point) @ normal) < 0.6 * solid.cell),
        solid.cells_at(point),
    )
    is_in[own] = True
    rows = np.flatnonzero(is_in)
    part = components(np.column_stack(solid.graph[rows][:, rows].nonzero()), len(rows))
    is_in[rows] = part == part[np.searchsorted(rows, own)]
    return is_in
