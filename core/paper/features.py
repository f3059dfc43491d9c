"""Feature points, and their partners by the paper's combined signature."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, group_argmin
from ..dense.limbs import remoteness, tips
from ..geometry.graphs import farthest_points, length_graph
from ..result import EigenfunctionMatch
from ..shape import PreparedShape
from .moments import standard_signatures
from .settings import Settings

FEATURE_COUNT = 32


def feature_points(shape: PreparedShape) -> Ints:
    """Up to FEATURE_COUNT input vertices: the extremities, then points spread between them."""
    fine, coarse = shape.descriptors.fine, shape.descriptors.coarse
    distances = shape.descriptors.distances
    extremities = tips(shape.descriptors)
    patches = farthest_points(distances, extremities, FEATURE_COUNT)[:FEATURE_COUNT]

    middle = coarse.centers[remoteness(shape.descriptors).argmin()]
    outward = dijkstra(length_graph(fine.points, fine.edges), indices=middle)
    outermost = group_argmin(coarse.of_vertex, -outward, len(coarse))
    working = np.where(np.isin(patches, extremities), outermost[patches], coarse.centers[patches])
    vertices = shape.surface.input_vertex[working]
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])]


def nearest_by_signature(
    source: PreparedShape, target: PreparedShape, found: EigenfunctionMatch, settings: Settings
) -> Ints:
    """For each working vertex of the target, the source's that is nearest in the combined space.

    The matched eigenfunctions give the overall place, the signature derivative the local detail.
    """

    def embedding(shape: PreparedShape, order: Ints, signs: Ints) -> Floats:
        spectrum = shape.spectrum_of(settings.spectrum_size)
        functions = spectrum.eigenfunctions[:, order] * signs
        return np.hstack([functions, standard_signatures(spectrum, settings)])

    ours = embedding(source, np.arange(settings.count), np.ones(settings.count, int))
    return KDTree(ours).query(embedding(target, found.permutation, found.signs))[1]
