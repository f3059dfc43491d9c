"""Auto Rig, completely or not at all. The operator and batch runs call this."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object

from ...core import Mesh
from ...core.autorig.auto_rig import Wishes
from ...core.parallel import without_threads
from ...core.rigging.rig_fit import INFLUENCES
from ...core.transfer.polygons import PolygonMesh
from ..rigging.action_curves import actions_of
from ..rigging.armature_arrays import as_matrix, bone_names, clear_pose
from ..rigging.generated_rigs import add_armature, add_cycle
from ..rigging.mesh_binding import attach, redirect_key_drivers, set_parent, write_groups
from ..rigging.rig_claims import Rigged, claim, record_review
from ..rigging.rig_history import record_rig, rig_data
from ..rigging.rig_inputs import unrigged_shape
from ..rigging.stand_in_bones import add_stand_ins, stand_in_names
from ..rigging.whole_bodies import check_images
from ..scene.armatures import fitted_rig
from ..scene.character import Character
from ..scene.hierarchy import is_mesh
from ..scene.membership import character_of, check_characters, touching
from ..scene.mirroring import mirrors
from ..scene.records import match_record
from ..scene.rig_records import rig_record
from ..scene.rig_reviews import rig_review
from ..scene.skinning import by_name
from ..scene.transaction import discard, guard_record, transaction
from ..solver.rig_job import RigJob, RigResult, solve_rig
from ..transfer.mirror_planes import unfolded
from ..user_error import UserError


@dataclass(frozen=True)
class AutoRigOptions:
    kind: str = "AUTO"
    fingers: bool = True
    chains: bool = True
    limit: int = INFLUENCES
    replace: bool = False
    markers: bool = False  # Follow those of the character's present rig, and keep its kind.


def auto_rig_character(target: Character, options: AutoRigOptions) -> Rigged:
    with without_threads():
        return apply_rig(target, solve_rig(read_rig_job(target, options)), options)


def character_to_rig(root: Object, selected: Sequence[Object] = ()) -> Character:
    """One of our rigs stands for the character that it was made for, and the other way round.

    Importers leave the parts of a body as loose objects, so a mesh takes along those of the
    `selected` that it touches.
    """
    rig = fitted_rig(root)
    if rig and not rig.lbo_match_rig.owns_meshes and root in (rig, rig.lbo_match_rig.target):
        members, owner = character_of(rig).members, rig.lbo_match_rig.target
        is_there = owner and owner.users_collection
        return Character(owner if is_there else next(iter(members), root), members)
    if is_mesh(root):
        loose = [obj for obj in selected if is_mesh(obj) and obj != root and obj.data.polygons]
        return Character(root, touching(root, loose))
    return character_of(root)


def read_rig_job(target: Character, options: AutoRigOptions) -> RigJob:
    """Refuses what can be refused before the work is done."""
    check_characters(target, [target])
    claim(target, (), replace=options.replace)
    kind, markers = options.kind, {}
    if options.markers:
        rig = fitted_rig(target.frame)
        review = rig_review(rig)
        if not (rig and review and review.markers):
            raise UserError(f'"{target.name}" has no markers yet. Press Auto Rig first')
        kind = review.kind
        markers = {m.name: np.array(rig.matrix_world @ m.location) for m in review.markers}
    wishes = Wishes(kind, markers, options.fingers, options.chains, options.limit)
    mesh = _whole_mesh(target)
    return RigJob(target.name, Mesh(mesh.vertices, mesh.triangles), wishes)


def check_unmoved(target: Character, job: RigJob) -> None:
    if not np.array_equal(_whole_mesh(target).vertices, job.mesh.vertices):
        raise UserError(f'"{target.name}" was moved or changed meanwhile, so press Auto Rig again')


@transaction()
def apply_rig(target: Character, result: RigResult, options: AutoRigOptions) -> Rigged:
    stand_ins = stand_in_names(target, list(result.skeleton.names))
    groups = [stand_ins.get(name, name) for name in result.skeleton.names]
    claimed = claim(target, [*result.skeleton.names, *groups], replace=options.replace)
    if any(map(mirrors, target.members)) and (whole := unfolded(target, unrigged_shape(target))):
        check_images(target, whole, groups, result.weights)
    earlier = rig_review(fitted_rig(target.frame))
    mirrors_markers = earlier.mirror if earlier else True
    discard([block for rig in claimed.untouched for block in rig_data(rig)])

    rig = add_armature(claimed.collection, f"{target.name} Rig", result.skeleton, result.fronts)
    rig.matrix_world, rig.show_in_front = as_matrix(result.place), True
    bpy.context.view_layer.update()
    set_parent(rig, claimed.holder)
    stale = {bone.name for old in claimed.bound for bone in old.data.bones if bone.use_deform}
    tables = {member: result.weights[span] for member, span in target.spans().items()}
    for mesh, weights in tables.items():
        write_groups(mesh, groups, weights, stale)
        attach(mesh, rig, None)
        redirect_key_drivers(mesh, list(filter(rig_record, claimed.bound)), rig)
    add_cycle(rig, f"{target.name} {result.gait}", result.skeleton, result.motions)
    add_stand_ins(rig, stand_ins)
    record_review(rig, result.verdict, result.kind, result.markers)
    rig.lbo_match_review.mirror = mirrors_markers
    if not match_record(target.root):  # That of a stored match stays the match's.
        guard_record(target.root, "lbo_match")
        target.root.lbo_match.confidence = result.verdict.confidence
    to_bones = by_name(groups, bone_names(rig))
    bpy.context.view_layer.update()
    clear_pose(rig)  # Until the frame changes it stands as modeled, where its joints can be judged.
    bpy.context.view_layer.update()
    record_rig(rig, target.root, {obj: own @ to_bones for obj, own in tables.items()}, False)
    warnings = [*claimed.warnings, *(each.rstrip(".") for each in result.verdict.advice)]
    return Rigged(rig, list(target.members), list(actions_of(rig)), warnings)


def _whole_mesh(target: Character) -> PolygonMesh:
    """With the halves that Mirror modifiers add, after the stored vertices."""
    stored = unrigged_shape(target)
    whole = unfolded(target, stored)
    return whole.mesh if whole else stored
