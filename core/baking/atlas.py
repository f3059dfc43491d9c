"""Which triangle of a UV map each texel lies in. Texels are numbered by rows, from the bottom."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints

AT_ONCE = 2**20  # Texels.
PROBE = 512  # The size at which overlap is measured.


class Atlas:
    """For `uvs` (t, 3, 2). What lies outside the unit square repeats, as a texture does."""

    def __init__(self, uvs: Floats, size: int) -> None:
        self.size, self._corners = size, uvs * size - 0.5
        self.owners = np.full(size * size, -1, np.int32)
        self.painted = 0  # With those that are painted twice.
        for triangle, texels in self._scanlines():
            self.owners[texels] = triangle
            self.painted += len(texels)
        self.covered = int(np.count_nonzero(self.owners >= 0))
        # A sliver may hold no texel's middle, and is still drawn from those around it.
        spots = np.rint(np.dstack([self._corners.swapaxes(1, 2), self._corners.mean(axis=1)]))
        x, y = spots.astype(np.int64).swapaxes(0, 1) % size
        triangle, spot = np.nonzero(self.owners[texels := y * size + x] < 0)
        self.owners[texels[triangle, spot]] = triangle

    def barycentric(self, texels: Ints) -> Floats:
        """(m, 3) in their owners."""
        own, size = self.owners[texels], self.size
        middles, origins, inverses = (each[own] for each in self._frames)
        places = np.column_stack([texels % size, texels // size]) - middles
        places += middles - origins - size * np.rint(places / size)
        shares = np.einsum("mi,mij->mj", places, inverses)
        weights = np.column_stack([1 - shares.sum(axis=1), shares]).clip(0)
        return weights / weights.sum(axis=1, keepdims=True)

    def margins(self, width: int) -> Iterator[tuple[Ints, Ints]]:
        """Ring after ring around the islands: its texels, and a filled neighbor of each."""
        size, is_filled = self.size, self.owners >= 0
        grid = is_filled.reshape(size, size)
        is_inner = np.logical_and.reduce([np.roll(grid, s, a) for s in (1, -1) for a in (0, 1)])
        front = np.flatnonzero(grid & ~is_inner)
        for _ in range(width):
            (y, x), rings = np.divmod(front, size), []
            for up, right in (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1):
                beside = (y + up) % size * size + (x + right) % size
                is_new = ~is_filled[beside]
                is_filled[beside] = True
                rings.append(beside[is_new])
                yield rings[-1], front[is_new]
            front = np.concatenate(rings)

    @cached_property
    def _frames(self) -> tuple[Floats, Floats, Floats]:
        """For each triangle: the middle of its box, its first corner, and its sides' inverse."""
        corners = self._corners
        (a, b), (c, d) = (corners[:, 1:] - corners[:, :1]).transpose(1, 2, 0)
        areas = a * d - b * c
        inverses = np.array([[d, -b], [-c, a]]) / np.where(areas == 0, np.inf, areas)
        middles = (corners.min(axis=1) + corners.max(axis=1)) / 2
        return middles, corners[:, 0], inverses.transpose(2, 0, 1)

    def _scanlines(self) -> Iterator[tuple[Ints, Ints]]:
        """Texels with their triangles. A texel on a shared edge goes to one of the two."""
        order = np.argsort(self._corners[..., 1], axis=1)[..., None]
        low, middle, high = np.take_along_axis(self._corners, order, axis=1).swapaxes(0, 1)
        for triangle, rows in _ranges(np.ceil(low[:, 1]), np.ceil(high[:, 1])):
            a, b, c = low[triangle], middle[triangle], high[triangle]
            bent = np.where(
                (rows < b[:, 1])[:, None, None], np.stack([a, b], 1), np.stack([b, c], 1)
            )
            ends = np.ceil([_crossing(a, c, rows), _crossing(bent[:, 0], bent[:, 1], rows)])
            for line, columns in _ranges(ends.min(axis=0), ends.max(axis=0)):
                yield triangle[line], (rows % self.size * self.size)[line] + columns % self.size


def overlap(uvs: Floats) -> float:
    """The share of a UV map (t, 3, 2) that lies on other parts of it. Without area, all does."""
    (a, b), (c, d) = (uvs[:, 1:] - uvs[:, :1]).transpose(1, 2, 0)
    area = float(np.abs(a * d - b * c).sum() / 2)
    if not area <= 2 or np.ptp(uvs, axis=1).max() > 2:
        return 1
    atlas = Atlas(uvs, PROBE)
    return 1 - atlas.covered / atlas.painted if atlas.painted else 1


def _crossing(start: Floats, end: Floats, rows: Ints) -> Floats:
    (x, y), (run, rise) = start.T, (end - start).T
    return x + run * (rows - y) / np.where(rise == 0, np.inf, rise)


def _ranges(starts: Floats, stops: Floats) -> Iterator[tuple[Ints, Ints]]:
    """In chunks: the number of each range as often as it is long, and its whole values."""
    counts = (stops - starts).astype(np.int64)
    ends = np.cumsum(counts)
    cuts = np.searchsorted(ends, np.arange(AT_ONCE, counts.sum(), AT_ONCE))
    for rows in filter(len, np.split(np.arange(len(counts)), cuts)):
        firsts = ends[rows] - counts[rows]
        shifts = (starts[rows].astype(np.int64) - firsts).repeat(counts[rows])
        yield (
            rows.repeat(counts[rows]),
            np.arange(firsts[0], ends[rows[-1]], dtype=np.int64) + shifts,
        )
