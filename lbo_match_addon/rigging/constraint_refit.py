"""Constraints hold lengths and angles of the rest pose, which must follow it when it moves."""

from typing import Any

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats, dot, length
from ...core.rigging.bones import Bones, frames_toward
from ..scene.transaction import assign
from .armature_arrays import constraints, world_matrix


def refit_constraints(
    rig: Object, names: list[str], before: Bones, after: Bones, old_world: Floats
) -> None:
    """Bring the lengths and angles that constraints hold from the bones `before` to `after`."""
    number = {name: index for index, name in enumerate(names)}
    growth = float(np.median(after.lengths / before.lengths))
    unit = length(old_world[0, :3]) / length(world_matrix(rig)[0, :3])
    for bone, constraint in constraints(rig):
        own = number.get(bone.name)
        if own is None:
            continue
        is_inner = getattr(constraint, "target", None) == rig
        goal = number.get(getattr(constraint, "subtarget", "")) if is_inner else None
        if constraint.type == "STRETCH_TO":
            ratio = _ratio(before, after, own, goal, constraint, growth)
            assign(constraint, rest_length=constraint.rest_length * unit * ratio)
        elif constraint.type == "LIMIT_DISTANCE":
            ratio = _limit_ratio(before, after, goal) or _ratio(
                before, after, own, goal, constraint, growth
            )
            ratio *= 1 if constraint.owner_space == "WORLD" else float(unit)
            assign(constraint, distance=constraint.distance * ratio)
        elif constraint.type == "CHILD_OF" and goal is not None:
            rest = rig.data.bones[constraint.subtarget].matrix_local
            assign(constraint, inverse_matrix=(rig.matrix_world @ rest).inverted_safe())
        elif constraint.type == "IK" and constraint.pole_target == rig:
            lower = own if constraint.use_tail else before.parents[own]
            upper, pole = lower, number.get(constraint.pole_subtarget)
            for _ in range((constraint.chain_count or len(names)) - 1):
                upper = before.parents[upper] if before.parents[upper] >= 0 else upper
            if pole is not None:
                turn = _pole_angle(after, upper, lower, pole) - _pole_angle(
                    before, upper, lower, pole
                )
                angle = (constraint.pole_angle + turn + np.pi) % (2 * np.pi) - np.pi
                assign(constraint, pole_angle=angle)


def _ratio(
    before: Bones, after: Bones, own: int, goal: int | None, constraint: Any, growth: float
) -> float:
    """How much the distance from a bone to its constraint's target has grown."""
    if goal is None:
        return growth
    old, new = (
        length(b.heads[goal] + constraint.head_tail * (b.tails - b.heads)[goal] - b.heads[own])
        for b in (before, after)
    )
    return float(new / old) if old > before.tolerance else growth


def _limit_ratio(before: Bones, after: Bones, goal: int | None) -> float | None:
    """A limit on the distance from the start of an IK chain is one on the chain's full reach."""
    for chain in before.chains if goal is not None else ():
        if before.ends[chain.upper, 0] == before.ends[goal, 0]:
            limb = list(chain[:2])
            return float(after.lengths[limb].sum() / before.lengths[limb].sum())
    return None


def _pole_angle(bones: Bones, upper: int, lower: int, pole: int) -> float:
    """The angle at which the IK solver leaves the chain at rest: about it, from the pole to X."""
    ends = bones.heads[[upper]], bones.tails[[lower]]
    side, _, toward = frames_toward(*ends, bones.heads[[pole]] - ends[0])[0]
    x, _, z = bones.frames[upper]
    # The solver points cos(angle) X + sin(angle) Z at the pole.
    angle = np.arctan2(-dot(x, side), dot(z, side))
    return float(angle if dot(np.cos(angle) * x + np.sin(angle) * z, toward) > 0 else angle + np.pi)
