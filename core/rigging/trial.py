"""A rig's own verdict, from trying it: joints outside, skin that tears, bones that move nothing."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints, bell, length
from ..geometry.enclosure import are_outside
from ..geometry.sampling import even_picks
from ..geometry.triangles import edge_lengths
from ..transfer.polygons import PolygonMesh
from .bones import about_pivots, moved

BEND, POSES = 0.3, 4  # In radians, at every joint at once.
TORN = 2.0  # An edge that grows to more than this many times its length,
SLACK = 0.002  # and by this share of the body besides.
MOST_EDGES = 30_000
IDLE = 0.05  # A bone that has no greater weight anywhere.
# Where a rig is as likely to be unfit as fit: shares of the joints, the edges and the bones.
MANY_OUTSIDE, MUCH_TORN, MANY_IDLE = 0.1, 0.01, 0.25


@dataclass(frozen=True, eq=False)
class Trial:
    """Bones go by their numbers. `torn` is a share of the edges' length, most of it `torn_at`."""

    outside: Ints
    idle: Ints
    torn: float
    torn_at: int
    bone_count: int

    @property
    def doubts(self) -> tuple[float, float, float]:
        """From 0 to 1, for the joints outside, the tears and the idle bones."""
        shares = len(self.outside) / self.bone_count, self.torn, len(self.idle) / self.bone_count
        outside, torn, idle = 1 - bell(np.array(shares) / (MANY_OUTSIDE, MUCH_TORN, MANY_IDLE), 1)
        return float(outside), float(torn), float(idle)

    @property
    def confidence(self) -> float:
        return float(np.prod(1 - np.array(self.doubts)))


def try_rig(
    mesh: PolygonMesh,
    weights: sparse.csr_array,
    heads: Floats,
    parents: Ints,
    is_expected: Bools | bool = True,
    motions: Floats | None = None,
) -> Trial:
    """Bend all joints a few ways, and play the `motions` (frames, b, 4, 4) if there are any.

    The columns of `weights` (n, b) are bones with `heads` (b, 3), whose `parents` come first. Only
    a bone that `is_expected` (b,) must be inside and move skin.
    """
    is_outside = are_outside(mesh.vertices, mesh.triangles, heads) & (parents >= 0) & is_expected
    is_idle = (weights.max(axis=0).toarray().ravel() < IDLE) & is_expected
    poses = _test_poses(heads, parents)
    poses = poses if motions is None else np.concatenate([poses, motions])

    edges, shares = mesh.edges, edge_lengths(mesh.vertices, mesh.edges)
    if len(edges) > MOST_EDGES:
        edges, shares = edges[even_picks(shares, MOST_EDGES)], np.ones(MOST_EDGES)
    points, own = mesh.vertices[edges.T.ravel()], weights[edges.T.ravel()]
    limits = TORN * length(np.subtract(*np.split(points, 2)))
    limits += SLACK * np.ptp(points, axis=0).max()
    tears = []
    for pose in poses:
        posed = moved(points, (own @ pose.reshape(-1, 16)).reshape(-1, 4, 4))
        tears.append(shares * (length(np.subtract(*np.split(posed, 2))) > limits) / shares.sum())
    worst = max(tears, key=np.sum)
    place = int((np.tile(worst, 2) @ own).argmax())
    outside, idle = np.flatnonzero(is_outside), np.flatnonzero(is_idle)
    return Trial(outside, idle, float(worst.sum()), place, len(heads))


def _test_poses(heads: Floats, parents: Ints) -> Floats:
    axes = np.random.default_rng(0).normal(size=(POSES * len(heads), 3))
    turns = Rotation.from_rotvec(BEND * axes / length(axes)[:, None]).as_matrix()
    poses = about_pivots(turns.reshape(POSES, -1, 3, 3), heads)
    for bone in np.flatnonzero(parents >= 0):
        poses[:, bone] = poses[:, bone] @ poses[:, parents[bone]]
    return poses
