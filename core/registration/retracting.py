"""A tail or a hat that only the target has belongs where it is attached.

Closest points would lay it on whatever it happens to be near, such as a thigh.
"""

from dataclasses import replace

import numpy as np

from ..geometry.graphs import nearest_seed
from .fit import Fit
from .pairing import Pairing
from .shape_pair import ShapePair

STRANDED_BEYOND = 0.12  # From a patch to its partner's partner.
LANDMARK_REACH = 0.2  # What is this near a landmark has a partner, by the user's word.


def retracted(pair: ShapePair, vertices: Fit, nodes: Pairing) -> Fit:
    """The fit of the working `vertices`, with what `nodes` leaves stranded drawn to its root."""
    source, target = pair.descriptors
    trips = target.coarse.blurred(nodes.round_trips(target), 1)
    # The stub before a stranded part has already begun to slide away from the root.
    is_near = (target.distances[trips > STRANDED_BEYOND] < STRANDED_BEYOND).any(axis=0)
    is_stranded = is_near & (trips > STRANDED_BEYOND / 2)
    is_stranded &= (target.distances[pair.pins.patches(source, target)[1]] > LANDMARK_REACH).all(
        axis=0
    )
    if is_stranded.all() or not is_stranded.any():
        return vertices
    settled = np.flatnonzero(~is_stranded[target.coarse.of_vertex])
    root = settled[nearest_seed(target.fine.graph, settled)[0]]
    pairing = replace(vertices.pairing, to_source=vertices.pairing.to_source[root])
    return replace(vertices, points=vertices.points[root], pairing=pairing)
