"""Refit: copies of garments that were made for the source, on its matched target."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from bpy.types import Collection, Mesh, Object
from scipy import sparse

from ...core.arrays import Floats
from ...core.geometry.rotations import transformed
from ...core.transfer.frames import local_similarities
from ...core.transfer.polygons import PolygonMesh
from ...core.transfer.refitting import refit, wear
from ..scene.character import Character
from ..scene.color_layers import remove_colors
from ..scene.evaluated_shape import read_character, read_mesh
from ..scene.hierarchy import is_mesh, rigs
from ..scene.skinning import by_name, deform_bones, group_names
from ..scene.under_pose import write_under_pose
from ..scene.weight_table import read_weights, write_weights
from ..transfer.mirror_planes import carry_weights, mirror_modifier
from ..transfer.rest_geometry import read_basis, read_key, read_polygons, write_key
from ..user_error import UserError
from .fit_to_target import Fit, fit

TOUCHING = 0.1  # As a share of the source's size: some of a garment is at least this close.
# These tie a garment to the source, or have already given it the shape that is refitted.
BOUND_MODIFIERS = frozenset(
    {"ARMATURE", "DATA_TRANSFER", "MESH_DEFORM", "SHRINKWRAP", "SURFACE_DEFORM"}
)


def refit_garments(
    root: Object, garments: Sequence[Object], collection: Collection
) -> list[Object]:
    """Add a fitted, weighted copy of each garment, or none if one fails. The originals stay."""
    fitted = fit(root)
    for garment in garments:
        if not is_mesh(garment) or not garment.data.polygons or garment in fitted.target.members:
            raise UserError(f'"{garment.name}" is no garment. Choose a mesh that the source wears')
        if garment.data.is_editmode:
            raise UserError(f'"{garment.name}" is in Edit Mode. Switch to Object Mode')
        if fitted.source.members == (garment,):
            raise UserError(f'"{garment.name}" is the source. Choose a mesh that it wears')
    for obj in *garments, *fitted.source.members:
        if mirror_modifier(obj):
            raise UserError(f'Refit needs both halves of "{obj.name}". Apply its Mirror modifier')
    with ExitStack() as undo:
        copies = [_refitted(fitted, garment, collection, undo) for garment in garments]
        undo.pop_all()
    return copies


def _refitted(fitted: Fit, garment: Object, collection: Collection, undo: ExitStack) -> Object:
    # A garment that was matched as part of the source does not rest on itself.
    spans = {obj: span for obj, span in fitted.source.spans().items() if obj != garment}
    source = Character(fitted.source.root, tuple(spans))
    body_after = np.concatenate([fitted.vertices[span] for span in spans.values()])
    cloth = read_polygons(Character(garment, (garment,)), read_mesh(garment).vertices)
    worn, is_anchored = wear(_posed(source), cloth)
    if np.linalg.norm(worn.points - cloth.vertices, axis=1).min() > TOUCHING * worn.source.size:
        raise UserError(f'"{garment.name}" is not on "{source.name}". Move it into place there')
    vertices = refit(worn, is_anchored, body_after, read_character(fitted.target).outward())

    copy = _add_copy(garment, fitted.target, collection, undo)
    rig = next((rig for member in fitted.target.members for rig in rigs(member)), None)
    donor = source
    if rig and group_names(fitted.target):  # The target's own bones must move it.
        donor, worn = (
            fitted.target,
            wear(_posed(fitted.target), replace(cloth, vertices=vertices))[0],
        )
        copy.modifiers.new("Armature", "ARMATURE").object = rig
        copy.modifiers.move(len(copy.modifiers) - 1, 0)
    bones = deform_bones(donor)
    names = [name for name in group_names(donor) if name in bones or not bones]
    old_bones = deform_bones(Character(garment, (garment,)))
    _replace_groups(copy, old_bones, names, carry_weights(worn, donor, names))

    basis = read_basis(garment)
    keys = copy.data.shape_keys.key_blocks if copy.data.shape_keys else ()
    offsets = [read_key(key) - basis for key in keys]
    write_under_pose(copy, vertices, partial(_write_basis, copy.data, offsets))
    after = replace(cloth, vertices=read_basis(copy))
    turns = local_similarities(basis, after)
    _write_basis(copy.data, [transformed(each, turns) for each in offsets], after.vertices)
    if np.linalg.det(turns[0]) < 0:  # A mirror image would be inside out.
        copy.data.flip_normals()
    copy.data.update()
    return copy


def _posed(character: Character) -> PolygonMesh:
    """Wound as it looks."""
    mesh = read_polygons(character, read_character(character).own().vertices)
    is_negative = np.array([member.matrix_world.is_negative for member in character.members])
    is_rewound = is_negative[character.member_numbers("FACE")[mesh.triangle_faces], None]
    corners = mesh.triangle_corners
    return replace(mesh, triangle_corners=np.where(is_rewound, corners[:, ::-1], corners))


def _add_copy(
    garment: Object, target: Character, collection: Collection, undo: ExitStack
) -> Object:
    copy = garment.copy()
    copy.data = garment.data.copy()
    undo.callback(bpy.data.batch_remove, [copy, copy.data])
    copy.name = copy.data.name = f"{target.name} {garment.name}"
    collection.objects.link(copy)
    for record in "lbo_match", "lbo_match_landmarks":
        copy.property_unset(record)
    remove_colors(copy.data)
    copy.animation_data_clear()
    copy.constraints.clear()
    for modifier in list(copy.modifiers):
        if modifier.type in BOUND_MODIFIERS:
            copy.modifiers.remove(modifier)
    copy.parent = target.root.parent if target.is_one_mesh else target.root
    copy.parent_type = "OBJECT"
    copy.matrix_world = target.frame.matrix_world
    bpy.context.view_layer.update()
    return copy


def _replace_groups(
    obj: Object, old_bones: set[str], names: list[str], weights: sparse.csr_array
) -> None:
    """The garment's other groups stay, such as the one that pins its cloth."""
    for group in list(obj.vertex_groups):
        if group.name in old_bones or group.name in names:
            obj.vertex_groups.remove(group)
    for name in names:
        obj.vertex_groups.new(name=name)
    old = read_weights(obj)
    new = old + weights @ by_name(names, obj.vertex_groups.keys())
    write_weights(obj, old, new, np.arange(old.shape[0]))


def _write_basis(mesh: Mesh, key_offsets: Sequence[Floats], vertices: Floats) -> None:
    mesh.attributes["position"].data.foreach_set("vector", vertices.astype(np.float32).ravel())
    for index, offsets in enumerate(key_offsets):
        write_key(mesh.shape_keys.key_blocks[index], vertices + offsets)
