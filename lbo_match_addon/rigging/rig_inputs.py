"""What the core needs of a matched pair, or the reason why it cannot be rigged."""

from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...core import Match
from ...core.autorig.grafting import Graft, graft_chains
from ...core.autorig.plan_guide import plan_guidance
from ...core.rigging.bones import moved
from ...core.rigging.rig_fit import RigFit, fit_rig
from ...core.rigging.skin_samples import RiggingError
from ...core.transfer.polygons import PolygonMesh
from ..scene.armatures import armature_of
from ..scene.character import Character
from ..scene.evaluated_shape import read_mesh
from ..scene.hierarchy import ancestors
from ..scene.skinning import deform_bones
from ..transfer.mirror_planes import unfolded
from ..transfer.rest_geometry import read_basis, read_polygons
from ..user_error import UserError
from .armature_arrays import bone_names, read_bones, world_matrix
from .bone_edits import free_names
from .mesh_binding import without_armatures
from .stand_in_bones import stand_in_names
from .whole_bodies import check_images, with_whole_source, with_whole_target

SURE_MATCH = 0.95  # A better one needs no second opinion, which takes as long as the rest.


def source_armature(source: Character) -> Object:
    armature = armature_of(source)
    if armature is None:
        raise UserError(
            f'"{source.name}" has no armature to copy. Choose a rigged source, '
            "or use Add Template and match that"
        )
    check_armature(armature)
    return armature


def check_armature(armature: Object, name: str = "") -> None:
    """`name` is what a message calls it, if not by its own."""
    name = name or armature.name
    if armature.mode == "EDIT":
        raise UserError(f'"{name}" is in Edit Mode. Switch to Object Mode first')
    if not armature.data.bones:
        raise UserError(f'"{name}" has no bones. Choose another armature')
    if not armature.matrix_world.determinant() > 0:
        raise UserError(f'"{name}" has a negative or zero scale. Apply its scale first')


def unrigged_shape(target: Character) -> PolygonMesh:
    """In the world, as a new rig would find it."""
    with without_armatures(target.members):
        shape = np.vstack([read_mesh(member).vertices for member in target.members])
    return read_polygons(target, shape)


def fit_characters(
    armature: Object,
    source: Character,
    target: Character,
    match: Match,
    limit: int,
    *,
    fingers: bool,
    chains: bool,
) -> tuple[RigFit, Graft | None]:
    """Changes nothing. The source is read at rest, whatever its pose was for the match."""
    names, deforming = bone_names(armature), deform_bones(source)
    groups = [name if name in deforming else "" for name in names]
    rest = read_polygons(
        source, np.vstack([rest_positions(each, armature) for each in source.members])
    )
    shape, bones = unrigged_shape(target), read_bones(armature)
    pair = with_whole_source(source, rest, groups, shape, match)
    if whole := unfolded(target, shape):
        pair = with_whole_target(pair, whole, bones, target.name)
    try:
        fit = fit_rig(
            bones,
            pair.source_skin(),
            pair.target,
            pair.corners,
            pair.barycentric,
            origin=world_matrix(armature)[3, :3],
            place=world_matrix(target.root),
            limit=limit,
            fingers=fingers,
            # Landmarks are the user's own opinion.
            guide=None if match.confidence > SURE_MATCH or len(match.landmarks) else plan_guidance,
            source_has_counterpart=pair.source_has_counterpart,
            target_has_counterpart=pair.target_has_counterpart,
        )
    except RiggingError as error:
        raise UserError(
            f'"{target.name}" cannot be rigged from "{source.name}". {error}'
        ) from error
    if whole:
        stand_ins, skinned = stand_in_names(target, names), (names[b] for b in fit.tree.members)
        check_images(target, whole, [stand_ins.get(name, name) for name in skinned], fit.weights)
    graft = graft_chains(fit, pair.target, limit) if chains else None
    stored = slice(target.vertex_count)
    if graft:
        graft = graft._replace(names=free_names(graft.names, names), weights=graft.weights[stored])
    return replace(fit, weights=fit.weights[stored]), graft


def rest_positions(member: Object, armature: Object) -> np.ndarray:
    """(n, 3) in the world."""
    return moved(read_basis(member), rest_matrix(member, armature))


def rest_matrix(member: Object, armature: Object) -> np.ndarray:
    """(4, 4) to the world. A prop that rides on a posed bone is taken back to that bone's rest."""
    riders = (obj for obj in (member, *ancestors(member)) if obj.parent == armature)
    rider = next((obj for obj in riders if obj.parent_type == "BONE"), None)
    bone = rider and armature.pose.bones.get(rider.parent_bone)
    if not bone:
        return world_matrix(member)
    posed, rest = (armature.matrix_world @ each for each in (bone.matrix, bone.bone.matrix_local))
    return world_matrix(member) @ np.array(rest @ posed.inverted_safe()).T
