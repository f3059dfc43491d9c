"""An armature at rest, and the geometry of its bones."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, dot, length, normalized
from ..geometry.graphs import components

SAME_POINT = 2e-4  # As a share of the armature's size. Importers round joints by less.
STRAIGHT = 1e-3  # A `limb_bend` that is none.


class Chain(NamedTuple):
    """Two bones that inverse kinematics bends at the head of the `lower`. `pole` may be -1."""

    upper: int
    lower: int
    pole: int = -1


@dataclass(frozen=True, eq=False)
class Bones:
    """`parents` (b,) come before their children, and are -1 for none; `heads` and `tails` (b, 3).

    The rows of `frames` (b, 3, 3) are a bone's axes, of which Y runs from its head to its tail.
    `leaders` has, for a bone that copies another's rotation, that other bone.
    """

    parents: Ints
    heads: Floats
    tails: Floats
    frames: Floats
    chains: tuple[Chain, ...] = ()
    leaders: dict[int, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def lengths(self) -> Floats:
        return length(self.tails - self.heads)

    @cached_property
    def tolerance(self) -> float:
        return SAME_POINT * float(np.ptp(np.vstack([self.heads, self.tails]), axis=0).max())

    @cached_property
    def ends(self) -> Ints:
        """(b, 2) the numbers among `points` of each head and tail. Ends that meet share one."""
        every = np.vstack([self.heads, self.tails])
        pairs = KDTree(every).query_pairs(self.tolerance, output_type="ndarray")
        return components(pairs, len(every)).reshape(2, -1).T

    @cached_property
    def points(self) -> Floats:
        points = np.empty((self.ends.max() + 1, 3))
        points[self.ends[:, 1]], points[self.ends[:, 0]] = self.tails, self.heads
        return points

    @cached_property
    def matrices(self) -> Floats:
        """(b, 4, 4) from each bone's own space, for points as rows."""
        return affine(self.frames, self.heads)

    @cached_property
    def inverses(self) -> Floats:
        return np.linalg.inv(self.matrices)

    def distances(self, points: Floats, chosen: Ints | slice = slice(None)) -> Floats:
        """(n, k) from each of `points` (n, 3) to each of the `chosen` bones."""
        return length(off_segment(points[:, None], self.heads[chosen], self.tails[chosen]))


def lineage(parents: Ints) -> Bools:
    """(b, b) whether the column's bone is the row's, or one of its ancestors."""
    table = np.eye(len(parents), dtype=bool)
    for bone in np.flatnonzero(parents >= 0):
        table[bone] |= table[parents[bone]]
    return table


def share_along(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """How far along a segment its nearest point lies, from 0 to 1."""
    along = ends - starts
    return np.clip(dot(points - starts, along) / np.maximum(dot(along, along), 1e-300), 0, 1)


def off_segment(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """(..., 3) the way to each point from the nearest one on its segment."""
    return points - starts - share_along(points, starts, ends)[..., None] * (ends - starts)


def limb_bend(joints: Floats) -> Floats:
    """(3,) the way from the chord of three joints to the middle one, as a share of the chord."""
    first, middle, last = joints
    return off_segment(middle, first, last) / (length(last - first) + 1e-300)


def affine(linear: Floats, shift: Floats) -> Floats:
    """(..., 4, 4) matrices for `points @ linear + shift`."""
    matrices = np.zeros((*shift.shape[:-1], 4, 4))
    matrices[..., :3, :3], matrices[..., 3, :3], matrices[..., 3, 3] = linear, shift, 1
    return matrices


def about_pivots(linear: Floats, pivots: Floats, goals: Floats | None = None) -> Floats:
    """(..., 4, 4) for `linear` (..., 3, 3) about `pivots` (..., 3), which stay or go to `goals`."""
    goals = pivots if goals is None else goals
    return affine(linear, goals - np.einsum("...i,...ij->...j", pivots, linear))


def moved(points: Floats, matrices: Floats) -> Floats:
    """`points` (..., 3) under `matrices` (..., 4, 4)."""
    return (points[..., None, :] @ matrices[..., :3, :3])[..., 0, :] + matrices[..., 3, :3]


def swings(before: Floats, after: Floats) -> Floats:
    """(n, 3, 3) the least rotations that turn the directions `before` to `after`, both (n, 3)."""
    before, after = normalized(before), normalized(after)
    halfway = normalized(before + after)
    opposite = length(before + after) < 1e-9
    least_axis = np.eye(3)[np.abs(before[opposite]).argmin(axis=1)]
    halfway[opposite] = normalized(np.cross(before[opposite], least_axis))
    return reflection(before) @ reflection(halfway)


def reflection(normals: Floats) -> Floats:
    """(..., 3, 3) mirrors in the planes through the origin with these unit `normals`."""
    return np.eye(3) - 2 * normals[..., :, None] * normals[..., None, :]


def frames_toward(heads: Floats, tails: Floats, fronts: Floats) -> Floats:
    """(b, 3, 3) bone frames whose Z axes lean toward `fronts` (b, 3)."""
    y = normalized(tails - heads)
    x = normalized(np.cross(y, fronts))
    return np.stack([x, y, np.cross(x, y)], axis=1)
