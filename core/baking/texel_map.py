"""The source's corner values, such as UVs, at the texels of the target's atlas.

Closest points are found at the corners and the middle of each small cell. Where those five agree
with a bilinear blend, that gives the other texels. At a seam each gets its own, so none blends
two islands.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, dot, normalized
from ..geometry.triangles import heaviest_corner, interpolate
from ..transfer.carrier import Carrier
from ..transfer.polygons import PolygonMesh, walk_far
from .atlas import Atlas

LARGEST_CELL, CELLS = 8, 256  # A cell's side in texels, and at least so many across an atlas.
AT_ONCE = 2**19  # Texels.
KINK = 0.15  # For its change across a cell, how far a value may miss the blend: about a texel.
TURN = 0.15  # The same for the entries of a rotation, whatever their change.


class Samples(NamedTuple):
    """`values` (m, k) are the source's, and then, if asked for, four for the tangents."""

    texels: Ints
    materials: Ints
    values: Floats

    def at(self, rows: Ints) -> "Samples":
        return Samples(self.texels[rows], self.materials[rows], self.values[rows])


class SourceData(NamedTuple):
    """`values` (c, k) on the corners, how precise each must be (k,), and `materials` (t,).

    With `normal_uvs` (c, 2), samples get the matrix (2, 2) that takes a tangent-space normal's X
    and Y, as a row, from that map to the target's.
    """

    values: Floats
    precisions: Floats
    materials: Ints
    normal_uvs: Floats | None


@dataclass(frozen=True, eq=False)
class TexelMap:
    """The `atlas` has the target's `triangles` (t,), whose corners lie at `uvs` (t, 3, 2)."""

    carrier: Carrier
    source: SourceData
    triangles: Ints
    uvs: Floats
    atlas: Atlas

    def bands(self) -> Iterator[tuple[float, Samples]]:
        """All owned texels, a few rows at a time, with the share that is then done."""
        size = self.atlas.size
        cell = int(np.clip(size // CELLS, 2, LARGEST_CELL))
        height = max(AT_ONCE // size // cell, 1) * cell
        for first in range(0, size, height):
            rows = np.arange(first, min(first + height, size))
            blended = self._blended(rows, cell)
            is_left = self.atlas.owners[first * size :][: len(rows) * size] >= 0
            is_left[blended.texels - first * size] = False
            for samples in blended, self._exact(first * size + np.flatnonzero(is_left)):
                yield (rows[-1] + 1) / size, samples

    def _blended(self, rows: Ints, cell: int) -> Samples:
        size, owners = self.atlas.size, self.atlas.owners
        ys, xs = (
            np.arange(a, min(b, size - cell), cell, dtype=np.int64)
            for a, b in ((rows[0], rows[-1]), (0, size))
        )
        origins = (ys[:, None] * size + xs).ravel()
        probes = origins[:, None] + np.array(
            [(0, 0), (0, cell), (cell, 0), (cell, cell), (cell // 2,) * 2]
        ) @ (size, 1)
        probes = probes[(owners[probes] >= 0).all(axis=1)]
        nodes, at = np.unique(probes, return_inverse=True)
        _, materials, values = self._exact(nodes).at(at.reshape(-1, 5))

        shares = np.arange(cell, dtype=np.float32) / cell
        misses = np.abs(_bilinear(values, shares[cell // 2, None])[:, 0] - values[:, 4])
        twists = np.abs(values[:, 0] + values[:, 3] - values[:, 1] - values[:, 2]) / 4
        allowed = self._allowed(np.ptp(values, axis=1))
        is_smooth = (np.maximum(misses, twists) <= allowed).all(axis=1)
        is_smooth &= (materials == materials[:, :1]).all(axis=1)
        inside = (np.arange(cell, dtype=np.int64)[:, None] * size + np.arange(cell)).ravel()
        return Samples(
            (probes[is_smooth, :1] + inside).ravel(),
            materials[is_smooth, 0].repeat(cell**2),
            _bilinear(values[is_smooth], shares).reshape(-1, values.shape[2]),
        )

    def _allowed(self, changes: Floats) -> Floats:
        """(m, k) A seam's jump leaves at least a quarter of itself as a miss or a twist."""
        count = len(self.source.precisions)
        allowed = np.full(changes.shape, TURN)
        largest = changes[:, :count].max(axis=1, keepdims=True, initial=0)
        allowed[:, :count] = np.where(
            self.source.precisions > 0, self.source.precisions, KINK * largest + 1e-6
        )
        return allowed

    def _exact(self, texels: Ints) -> Samples:
        carrier, own = self.carrier, self.atlas.owners[texels]
        corners, weights = self._corners[own], self.atlas.barycentric(texels)
        # Where a face spans a tear of the map, each part of it keeps to its own side.
        nearest = heaviest_corner(corners, weights)
        points = interpolate(self._points, corners, weights)
        triangle, shares = walk_far(carrier.source.locator, points, carrier.triangle[nearest])
        values = interpolate(self.source.values, carrier.source.triangle_corners[triangle], shares)
        if self.source.normal_uvs is not None:
            on_source = self._source_tangents[triangle] @ self._turns[nearest]
            turns = on_source @ self._target_tangents[own].swapaxes(1, 2)
            values = np.hstack([values, turns.reshape(-1, 4)])
        return Samples(texels, self.source.materials[triangle], values.astype(np.float32))

    @cached_property
    def _corners(self) -> Ints:
        return self.carrier.target.triangles[self.triangles]

    @cached_property
    def _points(self) -> Floats:
        return self.carrier.points

    @cached_property
    def _turns(self) -> Floats:
        return normalized(self.carrier.keys.similarities)

    @cached_property
    def _source_tangents(self) -> Floats:
        assert self.source.normal_uvs is not None
        mesh = self.carrier.source
        return _tangents(mesh, mesh.triangles, self.source.normal_uvs[mesh.triangle_corners])

    @cached_property
    def _target_tangents(self) -> Floats:
        return _tangents(self.carrier.target, self._corners, self.uvs)


def _bilinear(values: Floats, shares: Floats) -> Floats:
    """(m, s * s, k) row by row, from each cell's four corners (m, 4 or more, k)."""
    across, up = shares[:, None], shares[:, None, None]
    low, high = (
        values[:, None, n] + across * (values[:, None, n + 1] - values[:, None, n]) for n in (0, 2)
    )
    return (low[:, None] + up * (high - low)[:, None]).reshape(
        len(values), len(shares) ** 2, values.shape[2]
    )


def _tangents(mesh: PolygonMesh, triangles: Ints, uvs: Floats) -> Floats:
    """(t, 2, 3) the unit direction of U, and the one at right angles to it in which V grows."""
    first, second = (mesh.vertices[triangles[:, 1:]] - mesh.vertices[triangles[:, :1]]).swapaxes(
        0, 1
    )
    (a, b), (c, d) = (uvs[:, 1:] - uvs[:, :1]).transpose(1, 2, 0)[..., None]
    sign = np.sign(a * d - b * c)
    along, up = normalized(sign * (d * first - b * second)), sign * (a * second - c * first)
    return np.stack([along, normalized(up - along * dot(up, along)[:, None])], axis=1)
