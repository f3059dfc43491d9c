"""How the surface is turned and scaled at each vertex, between two shapes of one mesh."""

import numpy as np

from ..arrays import Floats, Ints, dot, group_sums, weighted_median
from ..geometry.graphs import symmetric_graph
from ..geometry.triangles import unique_edges
from .polygons import PolygonMesh

# Frames are fitted over about 2% of the mesh's size, which evens out the noise of a map. Averaging
# spreads as the square root of its rounds, so the rounds grow with the number of edges.
EDGES_PER_ROUND = 7500
FEWEST_ROUNDS = 2
SCALE_RANGE = 4.0  # A local scale further than this from the overall one is a flaw of the map.
FLAT = 1e-9  # Mean volume of the unit covariances below which a shape has no handedness.


def local_similarities(before: Floats, after: Floats, mesh: PolygonMesh) -> Floats:
    """(n, 3, 3) scaled rotations that best take the surface from `before` to `after`, both (n, 3).

    They are all reflections if one is a mirror image. Face winding plays no part. A vertex with no
    surface around it gets the similarity of the mesh as a whole.
    """
    coarse = mesh.coarse
    edges = unique_edges(coarse.faces) if coarse.is_dense else mesh.edges
    found = _similarities(before[coarse.members], after[coarse.members], edges)
    return coarse.lifted(found.reshape(-1, 9)).reshape(-1, 3, 3)[mesh.welded]


def _similarities(before: Floats, after: Floats, edges: Ints) -> Floats:
    tails, heads = edges.T
    old, new = before[heads] - before[tails], after[heads] - after[tails]
    products = np.column_stack([(new[:, :, None] * old[:, None, :]).reshape(-1, 9), dot(new, new)])
    moments = _local_sums(products, edges, len(before))
    is_collapsed = ~moments[:, :9].any(axis=1)
    moments[is_collapsed] = products.sum(axis=0)
    covariance, spread = moments[:, :9].reshape(-1, 3, 3), moments[:, 9]

    left, singular, right = np.linalg.svd(covariance)
    sign = np.sign(np.linalg.det(left @ right))
    volumes = (singular / np.maximum(singular[:, :1], 1e-300)).prod(axis=1)
    handedness = -1 if np.mean(sign * volumes) < -FLAT else 1
    left[:, :, 2] *= (sign * handedness)[:, None]
    singular[:, 2] *= sign * handedness

    # The noise is in `before`, so regress it on `after` and invert, or scales come out too small.
    scale = spread / np.maximum(singular.sum(axis=1), 1e-100)
    # By the area before, so that a body that maps to the rim of a head has no say.
    overall = weighted_median(scale, ~is_collapsed * singular[:, 1] / np.maximum(scale, 1e-100))
    scale = np.clip(scale, overall / SCALE_RANGE, overall * SCALE_RANGE)
    return scale[:, None, None] * (left @ right).transpose(0, 2, 1)


def _local_sums(edge_values: Floats, edges: Ints, count: int) -> Floats:
    """(count, d) sums of the (e, d) values at each vertex, averaged over its surroundings."""
    sums = sum(group_sums(ends, edge_values, count) for ends in edges.T)
    neighbors = symmetric_graph(edges, np.ones(len(edges)), count)
    share = 1 / (1 + neighbors.sum(axis=1))[:, None]
    for _ in range(max(len(edges) // EDGES_PER_ROUND, FEWEST_ROUNDS)):
        sums = share * (sums + neighbors @ sums)
    return np.asarray(sums)
