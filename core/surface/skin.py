"""The outer skin of a character: one closed surface around its pieces and layers.

Shirts over skin, linings and the insides of joints add area and false connections, and the
spectrum would follow them. The skin has only what can be seen from outside, and has some bulk.
"""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, group_sums, normalized
from ..geometry.graphs import components
from ..geometry.sampling import principal_axes, surface_samples
from ..geometry.triangles import area_vectors, without_unused
from ..geometry.voxels import FULL_COUNT, blurred_counts, enclosed, level_surface, widened

SPACING = 0.007  # About 1 cm on a person.
FEWEST_VOXELS = 170  # Along the longest side, however much area is hidden in layers.
MAX_VOXELS = 4_000_000
MAX_SAMPLES = 1_000_000
SAMPLES_PER_VOXEL = 6
MARGIN = 4
SHEET_NEIGHBORS = 16
SHEET_FLATNESS = 0.7  # Of the normals around a voxel: 1 on a sheet, one half on a rod.
SOLID_SHARE = 0.5  # If more of a mesh is sheets, it has no inside to speak of.
LEVEL = 0.55  # Where the blurred solid ends.
SPECK = 0.002  # Of the skin's area.


def outer_skin(vertices: Floats, faces: Ints) -> tuple[Floats, Ints] | None:
    """For a mesh of about unit area; None if it encloses too little.

    Capes, hair cards and blades are left out, and pieces that do not touch stay apart.
    """
    rough = surface_samples(vertices, faces, 2000)[0]
    axes = principal_axes(rough, np.ones(len(rough)))
    extents = np.ptp(rough @ axes, axis=0)
    spacing = min(SPACING, extents.max() / FEWEST_VOXELS)
    spacing = max(spacing, (extents.prod() / MAX_VOXELS) ** (1 / 3))
    count = min(int(SAMPLES_PER_VOXEL / spacing**2), MAX_SAMPLES)
    points, face = surface_samples(vertices @ axes, faces, count)
    normals = normalized(area_vectors(vertices, faces)).take(face, axis=0)
    origin = np.array([along.min() for along in points.T]) - MARGIN * spacing
    cells = np.rint((points - origin) / spacing).astype(np.intp)
    farthest = np.array([along.max() for along in cells.T])
    if farthest.prod(dtype=float) > 2 * MAX_VOXELS:
        return None

    shell = np.zeros(farthest + MARGIN + 1, bool)
    shell[tuple(cells.T)] = True
    solid = enclosed(shell)
    sheets = _sheets(cells, normals, solid & ~shell)
    if len(sheets) > SOLID_SHARE * shell.sum():
        return None
    solid[tuple(sheets.T)] = False
    density, level = blurred_counts(solid), round(LEVEL * FULL_COUNT) + 0.5
    if density.max() <= level:
        return None
    skin, skin_faces = level_surface(density, level)
    part = components(skin_faces, len(skin))[skin_faces[:, 0]]
    used, skin_faces = without_unused(
        skin_faces[np.bincount(part)[part] > SPECK * len(part)], len(skin)
    )
    return (skin[used] * spacing + origin) @ axes.T, skin_faces


def _sheets(cells: Ints, normals: Floats, inside: Bools) -> Ints:
    """(s, 3) those of the samples' `cells` that are flat, with nothing `inside` next to them."""
    thin = ~widened(inside, 2)[tuple(cells.T)]
    cells, normals = cells[thin], normals[thin]
    keys = np.ravel_multi_index(tuple(cells.T), inside.shape)
    _, first, voxel = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) < SHEET_NEIGHBORS:
        return cells[:0]
    spread = group_sums(voxel, (normals[:, :, None] * normals[:, None]).reshape(-1, 9), len(first))
    around = spread[KDTree(cells[first]).query(cells[first], SHEET_NEIGHBORS)[1]].sum(axis=1)
    return cells[first[dot(around, around) > SHEET_FLATNESS * around[:, ::4].sum(axis=1) ** 2]]
