"""Rig Target, completely or not at all. The operator and batch runs call this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.autorig.grafting import Graft
from ...core.geometry.rotations import nearest_rotation
from ...core.rigging.bones import affine, moved
from ...core.rigging.rig_fit import INFLUENCES, RigFit
from ..animation.clip_copies import Copied, Naming
from ..animation.clip_titles import clip_title, owner_names
from ..animation.same_rig_clips import SameRigClips
from ..rigging.armature_arrays import bone_names, world_matrix
from ..rigging.armature_copy import copy_armature, move_rest_pose
from ..rigging.bone_edits import add_graft, remove_bones
from ..rigging.mesh_binding import (
    armature_modifiers,
    attach,
    check_groups,
    redirect_key_drivers,
    set_parent,
    unposed_copy,
    write_groups,
)
from ..rigging.rig_claims import Claim, Rigged, claim, record_review
from ..rigging.rig_history import record_rig, rig_data
from ..rigging.rig_inputs import fit_characters, source_armature
from ..rigging.source_clips import source_clips
from ..rigging.stand_in_bones import add_stand_ins, stand_in_names
from ..scene.character import Character, quoted
from ..scene.membership import missing_meshes
from ..scene.records import LOW_CONFIDENCE
from ..scene.rig_records import rig_record
from ..scene.skinning import by_name
from ..scene.stored_match import load_match
from ..scene.transaction import discard, transaction
from ..solver.rig_verdict import RigVerdict, trial_advice


@dataclass(frozen=True)
class RigOptions:
    rest: str = "TARGET"  # Or "SOURCE".
    actions: bool = False
    limit: int = INFLUENCES
    replace: bool = False
    # The actions that came with the source, and their names then. None if that is not known.
    source_actions: Mapping[Action, str] | None = None
    fingers: bool = True
    chains: bool = False


@dataclass(frozen=True)
class _Plan:
    armature: Object
    source: Character
    claim: Claim
    fit: RigFit
    graft: Graft | None
    stand_ins: dict[str, str]
    warnings: list[str]


@transaction()
def rig_targets(roots: Sequence[Object], options: RigOptions) -> list[Rigged]:
    """Give each matched target a fitted copy of its source's armature."""
    plans = [_plan(root, options) for root in roots]
    discard([block for plan in plans for rig in plan.claim.untouched for block in rig_data(rig)])
    return [_build(plan, options) for plan in plans]


def _plan(root: Object, options: RigOptions) -> _Plan:
    """Check and refuse, and change nothing."""
    source, target, match = load_match(root)
    armature = source_armature(source)
    names = bone_names(armature)
    stand_ins = stand_in_names(target, names)
    claimed = claim(
        target,
        [*names, *stand_ins.values()],
        replace=options.replace,
        in_place=options.rest == "TARGET",
        other=", or rig a copy in the source's rest pose",
    )
    warnings = list(claimed.warnings)
    if match.confidence < LOW_CONFIDENCE:
        warnings.append("The match has low confidence, so check the joints")
    if missing := missing_meshes(target, source):
        warnings.append(f"The match does not cover {quoted(missing)}, which stays unbound")
    fit, graft = fit_characters(
        armature,
        source,
        target,
        match,
        options.limit,
        fingers=options.fingers,
        chains=options.chains,
    )
    if graft:
        for member in target.members:
            check_groups(member, graft.names)
    return _Plan(armature, source, claimed, fit, graft, stand_ins, warnings)


def _build(plan: _Plan, options: RigOptions) -> Rigged:
    armature, target, fit, graft = plan.armature, plan.claim.target, plan.fit, plan.graft
    in_place, collection = options.rest == "TARGET", plan.claim.collection
    rig = copy_armature(armature, f"{target.name} Rig", collection, _place(plan, in_place))
    rig.show_in_front = True
    result = Rigged(rig, list(target.members), warnings=plan.warnings)
    pulled = move_rest_pose(rig, armature, fit.bones if in_place else fit.neutral)
    names = bone_names(armature)
    skinned = [names[bone] for bone in fit.tree.members]
    if off_rest := [name for name in pulled if name in skinned]:
        result.warnings.append(
            f'Constraints pull {len(off_rest)} deforming bones, such as "{off_rest[0]}", off their '
            "rest pose, which moves the mesh. Check them"
        )
    advice = trial_advice(fit.trial, skinned)
    result.warnings += [sentence.rstrip(".") for sentence in advice]
    left_out = [name for name, out in zip(skinned, fit.left_out, strict=True) if out]
    every = [*skinned, *(graft.names if graft else ())]
    stand_ins = {n: plan.stand_ins[n] for n in skinned if n in plan.stand_ins and n not in left_out}
    groups = [stand_ins.get(name, name) for name in every if name not in left_out]
    weights = (graft or fit).weights[:, [name not in left_out for name in every]]

    if in_place:
        set_parent(rig, plan.claim.holder)
    else:
        motions = target.split(fit.unposing())
        result.meshes = [unposed_copy(member, own, collection) for member, own in motions]
    # A group named as a bone that does not deform is no weight, and may be a mask of the user's.
    stale = {
        b.name for old in (armature, *plan.claim.bound) for b in old.data.bones if b.use_deform
    }
    like = next((each for obj in plan.source.members for each in armature_modifiers(obj)), None)
    spans = zip(result.meshes, target.spans().values(), strict=True)
    tables = {mesh: weights[span] for mesh, span in spans}
    for mesh, own in tables.items():
        write_groups(mesh, groups, own, stale)
        attach(mesh, rig, like)
        redirect_key_drivers(mesh, [armature, *filter(rig_record, plan.claim.bound)], rig)

    if options.actions:
        _copy_actions(plan, result, options.source_actions)
    if graft:
        ends = (
            graft.ends if in_place else moved(graft.ends, fit.stance.unposing[graft.holders, None])
        )
        add_graft(rig, graft._replace(ends=ends), skinned)
    remove_bones(rig, left_out)
    add_stand_ins(rig, stand_ins)
    record_review(rig, RigVerdict(fit.trial.confidence, advice))
    to_bones = by_name(groups, bone_names(rig))
    bpy.context.view_layer.update()
    record_rig(rig, target.root, {obj: own @ to_bones for obj, own in tables.items()}, not in_place)
    return result


def _copy_actions(plan: _Plan, result: Rigged, names_then: Mapping[Action, str] | None) -> None:
    armature, rig = plan.armature, result.armature
    own_rigs = [each for each in plan.claim.bound if each != armature and not rig_record(each)]
    namings = {}
    for clip in source_clips(armature, own_rigs, names_then):
        name = (names_then or {}).get(clip.action, clip.action.name)
        title = clip_title(clip.action, owner_names(armature), name)
        namings[clip] = Naming(f"{plan.claim.target.name} {name}", title, name)
    if not namings:
        result.warnings.append(f'"{armature.name}" has no actions to copy')
        return
    source, target = Character(armature, plan.source.members), Character(rig, tuple(result.meshes))
    conversion, copied = SameRigClips(armature, rig, plan.fit, list(namings)), Copied()
    for _ in copied.add(source, target, namings, conversion):
        pass
    copied.hand_over()
    conversion.hold_neutral()
    result.actions = copied.actions
    result.warnings += copied.warnings


def _place(plan: _Plan, in_place: bool) -> np.ndarray:
    """(4, 4) for the new armature.

    To play the source's actions unchanged it takes the scale of the legs, and so do their shifts.
    """
    stance, source = plan.fit.stance, world_matrix(plan.armature)
    placed = source @ stance.ground
    scale = np.cbrt(np.linalg.det(source[:3, :3])) * (1 if in_place else stance.scale)
    return affine(scale * nearest_rotation(placed[:3, :3]), placed[3, :3])
