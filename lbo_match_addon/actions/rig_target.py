"""Rig Target, completely or not at all. The operator and batch runs call this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import bpy
import numpy as np
from bpy.types import Action, Collection, Object

from ...core.geometry.rotations import nearest_rotation
from ...core.rigging.bones import affine
from ...core.rigging.rig_fit import INFLUENCES, RigFit
from ..rigging.action_copies import copy_actions
from ..rigging.armature_arrays import bone_names, world_matrix
from ..rigging.armature_copy import copy_armature, move_rest_pose
from ..rigging.mesh_binding import (
    armature_modifiers,
    attach,
    check_groups,
    moving_constraints,
    redirect_key_drivers,
    set_parent,
    unposed_copy,
    write_groups,
)
from ..rigging.rig_history import Condition, condition_of, earlier_rigs, record_rig, rig_data
from ..rigging.rig_inputs import fit_characters, source_armature
from ..rigging.source_clips import source_clips
from ..rigging.stand_in_bones import add_stand_ins, stand_in_names
from ..scene.armatures import moving_armatures
from ..scene.character import Character, quoted
from ..scene.hierarchy import ancestors
from ..scene.membership import missing_meshes
from ..scene.records import LOW_CONFIDENCE
from ..scene.rig_records import rig_record
from ..scene.safe_writing import check_writable
from ..scene.skinning import by_name
from ..scene.stored_match import load_match
from ..scene.transaction import discard, transaction
from ..user_error import UserError

# Why a rig that moves the target is not taken off it unasked.
OBSTACLES = {
    None: "is its own",
    Condition.EDITED: "was edited or animated",
    Condition.UNKNOWN: "is from another version, so it may have been edited",
}


@dataclass(frozen=True)
class RigOptions:
    rest: str = "TARGET"  # Or "SOURCE".
    actions: bool = False
    limit: int = INFLUENCES
    replace: bool = False
    # The actions that came with the source, and their names then. None if that is not known.
    source_actions: Mapping[Action, str] | None = None


@dataclass
class Rigged:
    armature: Object
    meshes: list[Object]
    actions: list[Action] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Plan:
    """`bound` are the rigs that move the target now. Our `untouched` earlier ones will go."""

    armature: Object
    source: Character
    target: Character
    fit: RigFit
    stand_ins: dict[str, str]
    bound: list[Object]
    untouched: list[Object]
    warnings: list[str]


@transaction()
def rig_targets(roots: Sequence[Object], options: RigOptions) -> list[Rigged]:
    """Give each matched target a fitted copy of its source's armature."""
    plans = [_plan(root, options) for root in roots]
    discard([block for plan in plans for rig in plan.untouched for block in rig_data(rig)])
    return [_build(plan, options) for plan in plans]


def _plan(root: Object, options: RigOptions) -> _Plan:
    """Check and refuse, and change nothing."""
    source, target, match = load_match(root)
    armature, in_place = source_armature(source), options.rest == "TARGET"
    bound = moving_armatures(target)
    earlier = [rig for rig in earlier_rigs(root) if rig.lbo_match_rig.owns_meshes != in_place]
    conditions = dict.fromkeys(bound if in_place else ()) | {r: condition_of(r) for r in earlier}
    untouched = [rig for rig in earlier if conditions[rig] is Condition.UNTOUCHED]
    kept = [rig for rig in conditions if rig not in untouched]
    for rig in bound if not options.replace else ():
        if rig in conditions and (problem := OBSTACLES.get(conditions[rig])):
            raise UserError(
                f'The rig "{rig.name}" of "{target.name}" {problem}. Turn on Replace Rig to '
                "bind it to a new one, or rig a copy in the source's rest pose"
            )
    names = bone_names(armature)
    stand_ins = stand_in_names(target, names)
    check_writable(target.members if in_place else ())
    for member in target.members if in_place else ():
        check_groups(member, [*names, *stand_ins.values()])

    warnings = [f'The earlier rig "{rig.name}" was kept in the scene' for rig in kept]
    if match.confidence < LOW_CONFIDENCE:
        warnings.append("The match has low confidence, so check the joints")
    if missing := missing_meshes(target, source):
        warnings.append(f"The match does not cover {quoted(missing)}, which stays unbound")
    if in_place and (held := list(filter(moving_constraints, target.members))):
        warnings.append(f"Constraints move {quoted(held)}, and the rig will not follow them")
    fit = fit_characters(armature, source, target, match, options.limit)
    return _Plan(armature, source, target, fit, stand_ins, bound, untouched, warnings)


def _build(plan: _Plan, options: RigOptions) -> Rigged:
    armature, target, fit = plan.armature, plan.target, plan.fit
    in_place, collection = options.rest == "TARGET", _collection(target)
    rig = copy_armature(armature, f"{target.name} Rig", collection, _place(plan, in_place))
    rig.show_in_front = True
    result = Rigged(rig, list(target.members), warnings=plan.warnings)
    pulled = move_rest_pose(rig, armature, fit.bones if in_place else fit.neutral)
    names = bone_names(armature)
    groups = [names[bone] for bone in fit.tree.members]
    if off_rest := [name for name in pulled if name in groups]:
        result.warnings.append(
            f'Constraints pull {len(off_rest)} deforming bones, such as "{off_rest[0]}", off their '
            "rest pose, which moves the mesh. Check them"
        )
    stand_ins = {name: plan.stand_ins[name] for name in groups if name in plan.stand_ins}
    groups = [stand_ins.get(name, name) for name in groups]

    if in_place:
        gone = {*target.members, *plan.bound}
        holders = (each for each in ancestors(target.frame) if each not in gone)
        set_parent(rig, next(holders, None))
    else:
        motions = target.split(fit.unposing())
        result.meshes = [unposed_copy(member, own, collection) for member, own in motions]
    # A group named as a bone that does not deform is no weight, and may be a mask of the user's.
    stale = {b.name for old in (armature, *plan.bound) for b in old.data.bones if b.use_deform}
    like = next((each for obj in plan.source.members for each in armature_modifiers(obj)), None)
    tables = dict(
        zip(result.meshes, (fit.weights[s] for s in target.spans().values()), strict=True)
    )
    for mesh, weights in tables.items():
        write_groups(mesh, groups, weights, stale)
        attach(mesh, rig, like)
        redirect_key_drivers(mesh, [armature, *filter(rig_record, plan.bound)], rig)

    if options.actions:
        own_rigs = [each for each in plan.bound if each != armature and not rig_record(each)]
        clips = source_clips(armature, own_rigs, options.source_actions)
        names_then = options.source_actions or {}
        titles = {c: f"{target.name} {names_then.get(c.action, c.action.name)}" for c in clips}
        result.actions = copy_actions(armature, rig, fit, titles)
        if not result.actions:
            result.warnings.append(f'"{armature.name}" has no actions to copy')
    add_stand_ins(rig, stand_ins)
    to_bones = by_name(groups, bone_names(rig))
    bpy.context.view_layer.update()
    record_rig(rig, target.root, {obj: own @ to_bones for obj, own in tables.items()}, not in_place)
    return result


def _place(plan: _Plan, in_place: bool) -> np.ndarray:
    """(4, 4) for the new armature.

    To play the source's actions unchanged it takes the scale of the legs, and so do their shifts.
    """
    stance, source = plan.fit.stance, world_matrix(plan.armature)
    placed = source @ stance.ground
    scale = np.cbrt(np.linalg.det(source[:3, :3])) * (1 if in_place else stance.scale)
    return affine(scale * nearest_rotation(placed[:3, :3]), placed[3, :3])


def _collection(target: Character) -> Collection:
    """The target's own, if the rig can be edited there."""
    shown = target.frame.users_collection if target.frame.visible_get() else ()
    layers, usable = [bpy.context.view_layer.layer_collection], []
    while layers:
        layer = layers.pop()
        if layer.is_visible and layer.collection.is_editable:
            usable.append(layer.collection)
            layers.extend(layer.children)
    return next((each for each in shown if each in usable), bpy.context.scene.collection)
