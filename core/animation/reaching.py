"""Inverse kinematics: the least turns of a limb's joints that shift its end."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, length
from ..rigging.bones import about_pivots, moved
from .bone_tree import BoneTree

DAMPING = 0.05  # As a share of the limb. Keeps a straight one from snapping toward what is too far.
ROUNDS = 6


def reach(
    tree: BoneTree,
    matrices: Floats,
    joints: list[int],
    shifts: Floats,
    is_free: Bools,
    emphasis: tuple[float, float, float] = (1, 1, 1),
) -> None:
    """Change the `matrices` (f, s, 4, 4) so that the last of the `joints` makes `shifts` (f, 3).

    Only nodes that are free (s,) turn against their parents. The last one, if it is, keeps its
    direction. Where not all can be reached, the axes count with that `emphasis`.
    """
    frames = np.flatnonzero(length(shifts) > 1e-5 * tree.size)
    if len(frames) == 0 or not is_free[joints[:-1]].any():
        return
    places = moved(tree.heads[joints], matrices[:, joints][frames])
    turns = _turns(
        np.diff(places, axis=1), shifts[frames], is_free[joints[:-1]], np.array(emphasis)
    )
    spans = np.einsum("fki,fkij->fkj", np.diff(places, axis=1), turns[:, :-1])
    reached = np.cumsum(np.concatenate([places[:, :1], spans], axis=1), axis=1)
    if not is_free[joints[-1]]:
        turns[:, -1] = turns[:, -2]
    changes = about_pivots(turns, places, reached)
    depths = tree.lineage[:, joints].sum(axis=1)
    nodes = np.ix_(frames, np.flatnonzero(depths))
    matrices[nodes] = matrices[nodes] @ changes[:, depths[depths > 0] - 1]


def _turns(spans: Floats, shifts: Floats, is_free: Bools, emphasis: Floats) -> Floats:
    """(f, k + 1, 3, 3) for the bones with those `spans` (f, k, 3), by damped least squares."""
    frames, count = spans.shape[:2]
    damping = ((DAMPING * length(spans).sum(axis=1)) ** 2 + 1e-30)[:, None, None] * np.eye(3)
    turns, turned = np.tile(np.eye(3), (frames, count + 1, 1, 1)), spans
    for _ in range(ROUNDS):
        arms = np.cumsum(turned[:, ::-1], axis=1)[:, ::-1]
        misses = (spans.sum(axis=1) + shifts - arms[:, 0]) * emphasis
        levers = (arms * is_free[:, None])[:, :, None]
        jacobians = np.cross(np.eye(3), levers).reshape(frames, -1, 3) * emphasis
        system = jacobians.swapaxes(1, 2) @ jacobians + damping
        steps = (jacobians @ np.linalg.solve(system, misses[..., None])).reshape(frames, -1, 3)
        step = Rotation.from_rotvec(np.cumsum(steps, axis=1).reshape(-1, 3)).as_matrix()
        turns[:, :-1] = turns[:, :-1] @ step.reshape(frames, -1, 3, 3).swapaxes(2, 3)
        turned = np.einsum("fki,fkij->fkj", spans, turns[:, :-1])
    return turns


def nearness(gaps: Floats, touching: float, apart: float) -> Floats:
    """1 up to the first, and then smoothly down to 0 at the second."""
    shares = np.clip((gaps - touching) / (apart - touching), 0, 1)
    return 1 - shares**2 * (3 - 2 * shares)
