"""A rig with constraints, as Rigify's, is posed by its controls. A nudge shows each one's job."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints, length
from ..rigging.bones import moved
from .anatomy import Anatomy
from .bone_tree import BoneTree
from .rig import Pose, Rig

Evaluate = Callable[[Pose], Floats]  # To skinning matrices (f, b, 4, 4), with the constraints.

NUDGE = Rotation.from_rotvec([0.13, 0.07, 0.17]).as_matrix()
STILL = 1e-4  # As a share of the body.
LED = 0.15  # A bone that misses a control's own motion by less of it is led by that control.
ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Controls:
    """`riders` has for each control the node that it goes with, and `movers` the nearest other
    control that moves it, if any does. Those that are `held`, as by IK, only suggest a turn."""

    rig: Rig
    riders: dict[int, int]
    movers: dict[int, int]
    held: set[int]
    size: float

    def posed(self, wanted: Mapping[int, Floats], evaluate: Evaluate) -> Pose:
        """In which the controls have the `wanted` skinning matrices (f, 4, 4).

        Each round takes every control to hang rigidly from its mover, and corrects what is left.
        """
        bones = self.rig.bones
        pose = Pose.rest(len(next(iter(wanted.values()))), len(self.rig))
        for _ in range(ROUNDS):
            found, worst = evaluate(pose), 0.0
            for bone, goal in wanted.items():
                expected, parent = found[:, bone], bones.parents[bone]
                if bone in self.held:
                    expected = bones.inverses[bone] @ pose.bases(bone) @ bones.matrices[bone]
                    expected = expected @ found[:, parent] if parent >= 0 else expected
                if (mover := self.movers.get(bone, -1)) in wanted:
                    expected = expected @ np.linalg.inv(found[:, mover]) @ wanted[mover]
                change = goal @ np.linalg.inv(expected)
                change = bones.matrices[bone] @ change @ bones.inverses[bone]
                can_shift = not (self.rig.is_connected[bone] or bone in self.held)
                pose.assign(bone, change @ pose.bases(bone))
                pose.locations[:, bone] *= can_shift
                pose.scales[:, bone] = 1
                shift = np.abs(change[:, 3, :3]).max() / self.size * can_shift
                worst = max(worst, shift, np.abs(change[:, :3, :3] - np.eye(3)).max() / 10)
            if worst < 5 * STILL:
                break
        return pose


def find_controls(
    rig: Rig,
    tree: BoneTree,
    anatomy: Anatomy,
    is_paired: Bools,
    candidates: Ints,
    modes: Sequence[Evaluate],
) -> Controls:
    """Among the `candidates`, for the nodes that are paired (s,).

    The rig will be played in the first of its `modes`. In others it may be led by further controls.
    """
    nudges = [_Nudges.of(rig, tree, candidates, evaluate) for evaluate in modes]
    riders: dict[int, int] = {}
    for each in nudges[::-1]:
        riders |= each.leaders(anatomy)
    first = nudges[0]
    # An IK target or a pole stays behind unless it is taken along, whatever it leads.
    rows = np.isin(candidates, [bone for bone, node in riders.items() if is_paired[node]])
    is_behind = ~first.moves[rows][:, candidates].any(axis=0)
    is_behind &= ~first.moves[:, tree.bones[anatomy.root]]
    for row in np.flatnonzero(is_behind & first.moves[:, tree.bones].any(axis=1)):
        if not first.moves[is_behind & (np.arange(len(rows)) != row), candidates[row]].any():
            nodes = np.flatnonzero(first.moves[row, tree.bones] & ~tree.is_end)
            gaps = rig.bones.distances(rig.bones.heads[candidates[row], None], tree.bones[nodes])
            riders.setdefault(int(candidates[row]), int(nodes[gaps.argmin()]))
            rows[row] = True
    riders = {bone: riders[bone] for bone in candidates[rows].tolist()}
    reach, movers = first.moves.sum(axis=1), {}
    for bone in riders:
        above = np.flatnonzero(rows & first.carries[:, bone] & (candidates != bone))
        if len(above):
            movers[bone] = int(candidates[above[reach[above].argmin()]])
    return Controls(rig, riders, movers, set(candidates[~first.obeys].tolist()), tree.size)


@dataclass(frozen=True, eq=False)
class _Nudges:
    """Tables (c, b): whether a candidate `moves` a bone, `leads` it, or `carries` its head.

    It `obeys` (c,) if it turns as it is told.
    """

    rig: Rig
    tree: BoneTree
    candidates: Ints
    moves: Bools
    leads: Bools
    carries: Bools
    obeys: Bools

    @staticmethod
    def of(rig: Rig, tree: BoneTree, candidates: Ints, evaluate: Evaluate) -> "_Nudges":
        count, rows = len(candidates), np.arange(len(candidates))
        pose = Pose.rest(2 * count + 1, len(rig))
        pose.turns[rows, candidates] = NUDGE
        pose.locations[count + rows, candidates] = 0.02 * tree.size * NUDGE.sum(axis=0)
        found = evaluate(pose)
        ends = moved(np.stack([rig.bones.heads, rig.bones.tails]), found[-1])
        changes = np.linalg.inv(found[-1]) @ found[:-1]
        ways = moved(ends, changes[:, None]) - ends
        own = moved(ends, changes[rows, None, None, candidates]) - ends
        is_moved = length(ways).max(axis=1) > STILL * tree.size
        misses = length(ways[:count] - own)
        leads = is_moved[:count] & (misses.max(axis=1) < LED * length(own).max(axis=1))
        moves = is_moved[:count] | is_moved[count:]
        carries = moves & (misses[:, 0] < LED * length(own[:, 0]) + STILL * tree.size)
        turns = (found[rows, candidates] @ np.linalg.inv(found[-1, candidates]))[:, :3, :3]
        axes = rig.bones.frames[candidates]
        errors = np.abs(axes @ turns @ axes.swapaxes(1, 2) - NUDGE).max(axis=(1, 2))
        obeys = errors < LED * np.abs(NUDGE - np.eye(3)).max()
        return _Nudges(rig, tree, candidates, moves, leads, carries, obeys)

    def leaders(self, anatomy: Anatomy) -> dict[int, int]:
        """For a control, the first node that it leads and no lesser one does.

        Of those that lead the same nodes only the nearest counts, and a root on the floor never.
        """
        tree, bones = self.tree, self.rig.bones
        led = self.leads[:, tree.bones] & ~tree.is_end
        counts = led.sum(axis=1)
        best: dict[bytes, tuple[tuple[float, float], int, int]] = {}
        for row in np.flatnonzero(counts):
            lesser = ~(led & ~led[row]).any(axis=1) & (counts < counts[row])
            own = led[row] & ~led[lesser].any(axis=0)
            node, bone = int((own if own.any() else led[row]).argmax()), self.candidates[row]
            gap = float(length(bones.heads[bone] - tree.heads[node]))
            if gap < anatomy.leg_length / 2:
                rank = (
                    round(gap / tree.size, 3),
                    float(length(bones.tails[bone] - bones.tails[tree.bones[node]])),
                )
                key = led[row].tobytes()
                best[key] = min(best.get(key, (rank, bone, node)), (rank, bone, node))
        return {int(bone): node for _, bone, node in best.values()}
