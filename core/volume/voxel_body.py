"""The voxels that a mesh fills, whatever its holes, layers and pieces."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, normalized
from ..geometry.sampling import surface_samples
from ..geometry.triangles import area_vectors, face_areas, side_lengths
from ..geometry.voxels import enclosed, filled, grid_strides

SAMPLES_PER_VOXEL = 7
MOST_SAMPLES = 1_200_000
MOST_GRID = 8_000_000
ROUGH_SIDE = 48  # Voxels along the longest side, to measure the volume by.
MARGIN = 4
MOST_OPEN = 0.3  # The share of a hollow's wall that may be air: a hem, a cuff or a hole.
# In voxels. Skin that faces its own piece across less than twice the first is kept apart from it.
SLIT, FLESH = 0.75, 1.6


@dataclass(frozen=True, eq=False)
class VoxelBody:
    """The center of `grid[i, j, k]` is at `origin + spacing * (i, j, k)`."""

    grid: Bools
    origin: Floats
    spacing: float

    @staticmethod
    def of(vertices: Floats, faces: Ints, pieces: Ints, side: int, most: int) -> "VoxelBody":
        """With `side` voxels along the longest side, or fewer, so as to fill about `most`.

        The `faces` are wound outward, and `pieces` (n,) label the connected parts.
        """
        extents = np.ptp(vertices[faces.ravel()], axis=0)
        rough = _sampled(vertices, faces, extents.max() / ROUGH_SIDE)[0]
        spacing = max(
            extents.max() / side,
            rough.spacing * (rough.grid.sum() / most) ** (1 / 3),
            (extents.prod() / MOST_GRID) ** (1 / 3),
            (SAMPLES_PER_VOXEL * face_areas(vertices, faces).sum() / MOST_SAMPLES) ** 0.5,
        )
        body, points, face = _sampled(vertices, faces, float(spacing))
        normals = normalized(area_vectors(vertices, faces))[face]
        body._open_slits(points, normals, pieces[faces[face, 0]])
        return body

    def index(self, points: Floats) -> Ints:
        """(n,) the voxels of `points` (n, 3) in the flattened grid. Far ones are in its margin."""
        steps = np.rint((points - self.origin) / self.spacing).clip(0, max(self.grid.shape))
        return np.ravel_multi_index(tuple(steps.astype(np.intp).T), self.grid.shape, mode="clip")

    def centers(self, index: Ints) -> Floats:
        steps = np.column_stack(np.unravel_index(index, self.grid.shape))
        return self.origin + self.spacing * steps

    def _open_slits(self, points: Floats, normals: Floats, pieces: Ints) -> None:
        """Part an arm from the ribs that it nearly touches. A robot's pieces stay joined."""
        flat, own, steps = self.grid.ravel(), self.index(points), self.spacing * normals
        flesh = flat.copy()
        flesh[own] = False
        rows = np.flatnonzero(flat[self.index(points + 2 * SLIT * steps)])
        thick = rows[flesh[self.index(points[rows] - FLESH * steps[rows])]]
        ahead = (points + SLIT * steps) / self.spacing
        keys, wanted = (
            np.column_stack([ahead[each], sign * normals[each], 2.0 * pieces[each]])
            for each, sign in ((rows, 1), (thick, -1))
        )
        gaps = KDTree(keys, balanced_tree=False).query(wanted, distance_upper_bound=2 * SLIT)[0]
        flat[own[thick[np.isfinite(gaps)]]] = False
        self.grid[:] = filled(self.grid)  # A slit that the air cannot reach parts nothing.


def _sampled(vertices: Floats, faces: Ints, spacing: float) -> tuple[VoxelBody, Floats, Ints]:
    """Also the samples of the surface (s, 3), and their faces."""
    # A long, thin face has little area, and must still leave no gap.
    shares = face_areas(vertices, faces) / spacing**2
    shares = np.maximum(shares, side_lengths(vertices, faces).max(axis=1) / spacing / 8)
    count = min(int(SAMPLES_PER_VOXEL * shares.sum()) + 1, MOST_SAMPLES)
    points, face = surface_samples(vertices, faces, count, shares)
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.ceil((high - low) / spacing / 2).astype(np.intp) + MARGIN
    shell = VoxelBody(np.zeros(2 * half + 1, bool), (low + high) / 2 - spacing * half, spacing)
    shell.grid.ravel()[shell.index(points)] = True
    return VoxelBody(_inside(shell.grid), shell.origin, spacing), points, face


def _inside(shell: Bools) -> Bools:
    """What it encloses, but for hollows that are mostly open, as under the arch of a leg."""
    solid = enclosed(shell)
    hollows, count = ndimage.label(solid & ~shell)
    index, strides = np.flatnonzero(hollows), grid_strides(shell)
    own, beside = hollows.ravel()[index], index[:, None] + np.concatenate([strides, -strides])
    walls, air = (
        np.bincount(own, each.sum(axis=1), count + 1)
        for each in (shell.ravel()[beside], ~solid.ravel()[beside])
    )
    solid.ravel()[index[(air > MOST_OPEN * (walls + air))[own]]] = False
    return solid
