"""How the surface is turned and scaled at each vertex, between two shapes of one mesh."""

import numpy as np

from ..arrays import Floats, dot, group_sums, weighted_median
from ..geometry.graphs import neighbor_means
from .polygons import PolygonMesh

# Frames are fitted over about 2% of the mesh's size, which evens out the noise of a map. Averaging
# spreads as the square root of its rounds, so the rounds grow with the number of edges.
EDGES_PER_ROUND = 7500
FEWEST_ROUNDS = 2
EDGES_AT_ONCE = 100_000
SCALE_RANGE = 4.0  # A local scale further than this from the overall one is a flaw of the map.
FLAT = 1e-9  # Mean volume of the unit covariances below which a shape has no handedness.


def local_similarities(before: Floats, after: Floats, mesh: PolygonMesh) -> Floats:
    """(n, 3, 3) scaled rotations that best take the surface from `before` to `after`, both (n, 3).

    They are all reflections if one is a mirror image. Face winding plays no part. A vertex with no
    surface around it gets the similarity of the mesh as a whole.
    """
    moments = _local_moments(before, after, mesh)
    is_collapsed = ~moments[:, :9].any(axis=1)
    moments[is_collapsed] = moments.sum(axis=0)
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
    found = scale[:, None] * (left @ right).transpose(0, 2, 1).reshape(-1, 9)
    return mesh.coarse.lifted(found).reshape(-1, 3, 3)[mesh.welded]


def _local_moments(before: Floats, after: Floats, mesh: PolygonMesh) -> Floats:
    """(m, 10) around each cell: products of the edges after and before, and squared lengths."""
    cell, count = mesh.coarse.cell, len(mesh.coarse.members)
    sums = np.zeros((count, 10))
    for edges in np.array_split(mesh.edges, 1 + len(mesh.edges) // EDGES_AT_ONCE):
        old, new = (np.diff(each[edges], axis=1)[:, 0] for each in (before, after))
        products = np.column_stack([(new[:, :, None] * old[:, None]).reshape(-1, 9), dot(new, new)])
        sums += sum(group_sums(cell[ends], products, count) for ends in edges.T)
    links = cell[mesh.edges]
    links = links[links[:, 0] != links[:, 1]]
    means = neighbor_means(links, count, with_own=True)
    for _ in range(max((means.nnz - count) // 2 // EDGES_PER_ROUND, FEWEST_ROUNDS)):
        sums = means @ sums
    return sums
