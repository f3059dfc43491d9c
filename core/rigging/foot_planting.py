"""Bending legs of other proportions so that their feet stay where they were put down."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, length
from .body_tree import BodyTree
from .bones import affine, moved
from .stance import Stance

# Lengths are shares of the leg's.
PLANTED, LIFTED = 0.05, 0.4  # Between these heights a foot is let go.
DAMPING = 0.05  # Keeps a straight leg from snapping toward what it cannot reach.
ROUNDS = 6


def planted(tree: BodyTree, stance: Stance, leg: Ints, before: Floats, after: Floats) -> Floats:
    """(frames, k, 4, 4) new skinning matrices for the bones of a `leg` (k,), the foot last.

    `before` and `after` (frames, s, 4, 4) are those of the source and of the target. Near the
    ground the foot takes the source's path, to scale. It keeps its height and its tilt.
    """
    foot, heads = leg[-1], stance.pose.heads
    ball = np.flatnonzero(tree.lineage[:, foot] & stance.is_foot)[-1]
    path = moved(tree.heads[ball], before[:, ball])
    heights = (path - tree.heads[ball])[:, 2] / length(np.diff(tree.heads[leg], axis=0)).sum()
    lifted = np.clip((heights - PLANTED) / (LIFTED - PLANTED), 0, 1)

    # A wider or longer stance than the source's turns with the foot, but does not roll with it.
    (xx, xy), (yx, yy) = after[:, foot, :2, :2].transpose(1, 2, 0)
    headings = Rotation.from_rotvec(np.outer(np.arctan2(xy - yx, xx + yy), (0, 0, 1)))
    apart = headings.apply(heads[ball] - moved(tree.heads[ball], stance.ground))
    slips = moved(path, stance.ground) + apart - moved(heads[ball], after[:, ball])
    # On a foot that points down or lies upside down, the heading means nothing.
    grip = (1 - lifted**2 * (3 - 2 * lifted)) * np.clip(np.hypot(xy - yx, xx + yy), 0, 1)
    joints = moved(heads[leg], after[:, leg])
    return after[:, leg] @ _reaching(joints, slips * np.outer(grip, (1, 1, 0)))


def _reaching(joints: Floats, shifts: Floats) -> Floats:
    """(frames, k, 4, 4) the least turns about `joints` (frames, k, 3) that shift the last one.

    Damped least squares. The last bone is carried along without turning.
    """
    frames, count = joints.shape[:2]
    spans = np.diff(joints, axis=1)
    damping = ((DAMPING * length(spans).sum(axis=1)) ** 2 + 1e-30)[:, None, None] * np.eye(3)
    turns, turned = np.tile(np.eye(3), (frames, count, 1, 1)), spans
    for _ in range(ROUNDS):
        arms = np.cumsum(turned[:, ::-1], axis=1)[:, ::-1]
        misses = spans.sum(axis=1) + shifts - arms[:, 0]
        jacobians = np.cross(np.eye(3), arms[:, :, None]).reshape(frames, -1, 3)
        system = jacobians.swapaxes(1, 2) @ jacobians + damping
        steps = (jacobians @ np.linalg.solve(system, misses[..., None])).reshape(frames, -1, 3)
        step = Rotation.from_rotvec(np.cumsum(steps, axis=1).reshape(-1, 3)).as_matrix()
        turns[:, :-1] = turns[:, :-1] @ step.reshape(frames, -1, 3, 3).swapaxes(2, 3)
        turned = np.einsum("fki,fkij->fkj", spans, turns[:, :-1])
    reached = np.cumsum(np.concatenate([joints[:, :1], turned], axis=1), axis=1)
    return affine(turns, reached - np.einsum("fki,fkij->fkj", joints, turns))
