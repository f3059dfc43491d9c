"""The points that get markers."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Ints, group_argmin
from ..geometry.graphs import farthest_points
from ..shape.limbs import remoteness, tips
from ..shape.preparation import PreparedShape

FEATURE_COUNT = 32


def feature_points(shape: PreparedShape) -> Ints:
    """Up to FEATURE_COUNT input vertices: the extremities, then points spread between them."""
    fine, coarse = shape.descriptors.fine, shape.descriptors.coarse
    distances = shape.descriptors.distances
    extremities = tips(shape.descriptors)
    patches = farthest_points(distances, extremities, FEATURE_COUNT)[:FEATURE_COUNT]

    middle = coarse.centers[remoteness(shape.descriptors).argmin()]
    outward = dijkstra(fine.graph, indices=middle)
    outermost = group_argmin(coarse.of_vertex, -outward, len(coarse))
    working = np.where(np.isin(patches, extremities), outermost[patches], coarse.centers[patches])
    vertices = shape.surface.input_vertex[working]
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])]
