"""Rig Target, completely or not at all. The operator and batch runs call this."""

from collections.abc import Sequence
from contextlib import ExitStack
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
    redirect_key_drivers,
    set_parent,
    unposed_copy,
    write_groups,
)
from ..rigging.rig_history import earlier_rigs, is_untouched, record_rig, rig_data
from ..rigging.rig_inputs import fit_characters, source_armature
from ..rigging.stand_in_bones import add_stand_ins, stand_in_names
from ..scene.armatures import moving_armatures
from ..scene.character import Character, quoted
from ..scene.hierarchy import ancestors
from ..scene.membership import missing_meshes
from ..scene.records import LOW_CONFIDENCE
from ..scene.rig_records import rig_record
from ..scene.safe_writing import check_writable, restored_on_failure
from ..scene.skinning import by_name
from ..scene.stored_match import load_match
from ..user_error import UserError


@dataclass(frozen=True)
class RigOptions:
    rest: str = "TARGET"  # Or "SOURCE".
    actions: bool = False
    limit: int = INFLUENCES
    replace: bool = False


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


def rig_targets(roots: Sequence[Object], options: RigOptions) -> list[Rigged]:
    """Give each matched target a fitted copy of its source's armature."""
    plans = [_plan(root, options) for root in roots]
    with ExitStack() as backups, ExitStack() as undo:
        for plan in plans if options.rest == "TARGET" else ():
            for member in plan.target.members:
                backups.enter_context(restored_on_failure(member.data))
        for block in (each for plan in plans for rig in plan.untouched for each in rig_data(rig)):
            undo.callback(setattr, block, "name", block.name)
            block.name = "Earlier"  # Its successor takes the name.
        before = _data_blocks()
        undo.callback(lambda: bpy.data.batch_remove(_data_blocks() - before))
        results = [_build(plan, options, undo) for plan in plans]
        undo.pop_all()
    for plan in plans:
        for earlier in plan.untouched:
            bpy.data.batch_remove(rig_data(earlier))
    return results


def _plan(root: Object, options: RigOptions) -> _Plan:
    """Check and refuse, and change nothing."""
    source, target, match = load_match(root)
    armature, in_place = source_armature(source), options.rest == "TARGET"
    bound = moving_armatures(target)
    earlier = [rig for rig in earlier_rigs(root) if rig.lbo_match_rig.owns_meshes != in_place]
    untouched = list(filter(is_untouched, earlier))
    kept = [rig for rig in dict.fromkeys([*earlier, *bound * in_place]) if rig not in untouched]
    blocking = [rig for rig in kept if rig in bound]
    if blocking and not options.replace:
        problem = "was edited or animated" if blocking[0] in earlier else "is its own"
        raise UserError(
            f'The rig "{blocking[0].name}" of "{target.name}" {problem}. Turn on Replace Rig to '
            "bind it to a new one, or rig a copy in the source's rest pose"
        )
    names = bone_names(armature)
    stand_ins = stand_in_names(target, names)
    for member in target.members if in_place else ():
        check_writable(member)
        check_groups(member, [*names, *stand_ins.values()])

    warnings = [f'The earlier rig "{rig.name}" was kept in the scene' for rig in kept]
    if match.confidence < LOW_CONFIDENCE:
        warnings.append("The match has low confidence, so check the joints")
    if missing := missing_meshes(target, source):
        warnings.append(f"The match does not cover {quoted(missing)}, which stays unbound")
    fit = fit_characters(armature, source, target, match, options.limit)
    return _Plan(armature, source, target, fit, stand_ins, bound, untouched, warnings)


def _build(plan: _Plan, options: RigOptions, undo: ExitStack) -> Rigged:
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
        set_parent(rig, next(holders, None), undo)
    else:
        motions = target.split(fit.unposing())
        result.meshes = [unposed_copy(member, own, collection) for member, own in motions]
    stale = {name for old in (armature, *plan.bound) for name in bone_names(old)}
    like = next((each for obj in plan.source.members for each in armature_modifiers(obj)), None)
    tables = dict(
        zip(result.meshes, (fit.weights[s] for s in target.spans().values()), strict=True)
    )
    for mesh, weights in tables.items():
        write_groups(mesh, groups, weights, stale)
        attach(mesh, rig, like, undo)
        redirect_key_drivers(mesh, [armature, *filter(rig_record, plan.bound)], rig, undo)

    if options.actions:
        result.actions = copy_actions(armature, rig, fit, target.name)
        if not result.actions:
            result.warnings.append(f'"{armature.name}" has no actions to copy')
    add_stand_ins(rig, stand_ins)
    to_bones = by_name(groups, bone_names(rig))
    record_rig(rig, target.root, {obj: own @ to_bones for obj, own in tables.items()}, not in_place)
    bpy.context.view_layer.update()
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


def _data_blocks() -> set[bpy.types.ID]:
    data = bpy.data
    return {*data.objects, *data.meshes, *data.armatures, *data.actions}
