"""Marching tetrahedra, whose output is always a closed manifold."""

from collections.abc import Callable, Sequence
from itertools import permutations

import numpy as np

from ..arrays import Floats, Ints, pair_keys

# For a tetrahedron with its inside corners listed first: the edges that each triangle cuts.
_CUTS = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


def contour(height: Callable[[Floats], Floats], axes: Sequence[Floats]) -> tuple[Floats, Ints]:
    """Vertices and outward-wound triangles of the zero level of `height`, on a grid's `axes`."""
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    points = grid.reshape(-1, 3)
    values = height(points)
    tetrahedra = _tetrahedra((values < 0).reshape(grid.shape[:3]))
    cut = _cut_edges(tetrahedra, points, values)
    keys, faces = np.unique(pair_keys(cut[..., 0], cut[..., 1], len(points)), return_inverse=True)
    inner, outer = np.divmod(keys, len(points))
    fraction = (values[inner] / (values[inner] - values[outer]))[:, None]
    return points[inner] + fraction * (points[outer] - points[inner]), faces.reshape(-1, 3)


def _tetrahedra(inside: np.ndarray) -> Ints:
    """(t, 4) grid points: six tetrahedra around the diagonal of each cell that the level cuts."""
    cells = np.lib.stride_tricks.sliding_window_view(inside, (2, 2, 2))
    crossed = cells.any(axis=(3, 4, 5)) & ~cells.all(axis=(3, 4, 5))
    origins = np.ravel_multi_index(np.nonzero(crossed), inside.shape)
    strides = (inside.shape[1] * inside.shape[2], inside.shape[2], 1)
    paths = np.array([np.cumsum((0, *order)) for order in permutations(strides)])
    return (origins[:, None, None] + paths).reshape(-1, 4)


def _cut_edges(tetrahedra: Ints, points: Floats, values: Floats) -> Ints:
    """(f, 3, 2) inner and outer grid point of the edge on which each triangle corner lies."""
    tetrahedra = np.take_along_axis(tetrahedra, np.argsort(values[tetrahedra], axis=1), axis=1)
    inside_count = (values[tetrahedra] < 0).sum(axis=1)
    left_handed = np.linalg.det(points[tetrahedra[:, 1:]] - points[tetrahedra[:, :1]]) < 0
    triangles = []
    for count, cuts in _CUTS.items():
        for cut in cuts:
            triangles.append(tetrahedra[(inside_count == count) & ~left_handed][:, cut])
            triangles.append(tetrahedra[(inside_count == count) & left_handed][:, cut[::-1]])
    return np.concatenate(triangles)
