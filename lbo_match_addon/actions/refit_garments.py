"""Refit: copies of garments that were made for the source, on its matched target."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from bpy.types import Collection, Mesh, Object
from scipy import sparse

from ... import core
from ...core.arrays import Floats, length
from ...core.geometry.rotations import transformed
from ...core.geometry.triangles import interpolate
from ...core.transfer.frames import local_similarities
from ...core.transfer.refitting import Kinds, refit, wear
from ...core.transfer.worn_props import find_props, outfit_weights
from ..rigging.mesh_binding import armature_modifiers, redirect_key_drivers
from ..scene.armatures import moving_armatures
from ..scene.buffers import write_array
from ..scene.character import Character
from ..scene.color_layers import remove_colors
from ..scene.data_blocks import copy_with_data
from ..scene.evaluated_shape import read_character
from ..scene.hierarchy import is_mesh, rigs
from ..scene.membership import check_not_in_edit_mode
from ..scene.mirroring import apply_mirrors
from ..scene.skinning import (
    by_name,
    deform_bones,
    group_names,
)
from ..scene.transaction import transaction
from ..scene.under_pose import write_under_pose
from ..scene.weight_table import read_weights, write_weights
from ..transfer.mirror_planes import carry_weights
from ..transfer.outfits import garment_weights, without_skin, without_wearer
from ..transfer.rest_geometry import read_basis, read_key, read_polygons, write_key
from ..transfer.shown_skin import onto_shown_skin
from ..user_error import UserError
from .fit_to_target import Fit, fit

TOUCHING = 0.1  # As a share of the source's size: some of a garment is at least this close.
UNUSED = 0.01  # A bone with no greater weight moves no skin.
# These tie a garment to the source, or have already given it the shape that is refitted.
BOUND_MODIFIERS = frozenset(
    {"ARMATURE", "DATA_TRANSFER", "MESH_DEFORM", "SHRINKWRAP", "SURFACE_DEFORM"}
)


@transaction()
def refit_garments(
    root: Object, garments: Sequence[Object], collection: Collection, *, are_named: bool = True
) -> list[Object]:
    """Add a fitted, weighted copy of each garment, or none if one fails. The originals stay.

    Unless they `are_named`, the body that wears them may be among them, and is passed over.
    """
    fitted = fit(root)
    for garment in garments:
        if not is_mesh(garment) or not garment.data.polygons or garment in fitted.target.members:
            raise UserError(f'"{garment.name}" is no garment. Choose a mesh that the source wears')
        check_not_in_edit_mode(garment)
    if not (garments := garments if are_named else without_wearer(fitted.source, garments)):
        raise UserError("Select the garments that the source wears")
    if len(fitted.source.members) == 1 and fitted.source.members[0] in garments:
        raise UserError(f'"{fitted.source.name}" is the source. Choose only meshes that it wears')
    copies = [_add_copy(garment, fitted.target, collection) for garment in garments]
    _dress(fitted, garments, Character(copies[0], tuple(copies)))
    return copies


def _dress(fitted: Fit, garments: Sequence[Object], outfit: Character) -> None:
    """Move the `outfit`, copies of the `garments`, as one, so that its layers stay in order."""
    source, target = fitted.source, fitted.target
    cloth = read_polygons(outfit, read_character(outfit).own().vertices)
    bodies = without_skin(source, garments)
    layers = [each for each in garments if each not in bodies]
    donor, skin = source, onto_shown_skin(source, without=layers)  # None rests on itself.
    body_after = np.vstack([fitted.vertices, fitted.images])
    if len(body_after) != len(skin.source.vertices):
        raise UserError(f'The Mirror modifiers of "{source.name}" have changed. Match again')
    worn, grip = wear(skin.target, cloth)
    gaps = length(worn.points - cloth.vertices)
    for garment, span in zip(garments, outfit.spans().values(), strict=True):
        if gaps[span].min() > TOUCHING * skin.target.size:
            raise UserError(f'"{garment.name}" is not on "{source.name}". Move it into place there')
    body_after = interpolate(body_after, skin.corners, skin.barycentric)
    new_skin = onto_shown_skin(target, only=fitted.on_target)  # A floor is no skin.
    surface = core.Mesh(new_skin.target.vertices, new_skin.target.triangles)
    own_bones, own = garment_weights(garments, outfit)
    on_bodies = np.array([member in bodies for member in source.members])[fitted.origins]
    kinds = Kinds(
        find_props(worn, own),
        np.array([each in bodies for each in garments])[outfit.member_numbers()],
        on_bodies[new_skin.stored_vertices[new_skin.corners]].sum(axis=1) > 0,
    )
    vertices = refit(worn, grip, body_after, surface, kinds)

    wearer = next((member for member in target.members if rigs(member)), None)
    wearer = wearer if group_names(target) else None
    if wearer:  # The target's own bones must move it.
        donor, skin = target, new_skin
        worn = wear(skin.target, replace(cloth, vertices=vertices))[0]
    bones = deform_bones(donor)
    names = [name for name in group_names(donor) if name in bones or not bones]
    names += [name for name in own_bones if name not in names and (name in bones or not wearer)]
    on_skin = carry_weights(skin, donor, names)
    is_unused = on_skin.max(axis=0).toarray().ravel() < UNUSED if names else np.zeros(0, bool)
    own = own @ by_name(own_bones, names)
    weights = outfit_weights(cloth, own, worn.weights(on_skin), is_unused, kinds.is_prop)
    for garment, (copy, span) in zip(garments, outfit.spans().items(), strict=True):
        _replace_groups(copy, deform_bones(Character(copy, (copy,))), names, weights[span])
        _hand_over(
            copy, target, wearer, moving_armatures(Character(garment, (garment, *source.members)))
        )
        _reshape(copy, vertices[span])


def _add_copy(garment: Object, target: Character, collection: Collection) -> Object:
    """Still on the source, and whole, as the target may be posed or be asymmetric."""
    copy = copy_with_data(garment, f"{target.name} {garment.name}", collection)
    remove_colors(copy.data)
    bpy.context.view_layer.update()
    apply_mirrors(copy)
    return copy


def _hand_over(copy: Object, target: Character, wearer: Object | None, old: list[Object]) -> None:
    """The `wearer` is the target's mesh whose armature it gets, in place of the `old` ones."""
    copy.animation_data_clear()
    copy.constraints.clear()
    for modifier in list(copy.modifiers):
        if modifier.type in BOUND_MODIFIERS:
            copy.modifiers.remove(modifier)
    if wearer:
        rig = rigs(wearer)[0]
        modifier = copy.modifiers.new("Armature", "ARMATURE")
        modifier.object = rig
        modifier.use_deform_preserve_volume = any(
            each.use_deform_preserve_volume for each in armature_modifiers(wearer)
        )
        copy.modifiers.move(len(copy.modifiers) - 1, 0)
        redirect_key_drivers(copy, old, rig)
    copy.parent = target.root.parent if target.is_one_mesh else target.root
    copy.parent_type = "OBJECT"
    copy.matrix_world = target.frame.matrix_world
    bpy.context.view_layer.update()


def _reshape(copy: Object, vertices: Floats) -> None:
    """Have it show the world's (n, 3) `vertices`, and turn its shape keys along."""
    basis = read_basis(copy)
    keys = copy.data.shape_keys.key_blocks if copy.data.shape_keys else ()
    offsets = [read_key(key) - basis for key in keys]
    write_under_pose(copy, vertices, partial(_write_basis, copy.data, offsets))
    after = read_polygons(Character(copy, (copy,)), read_basis(copy))
    turns = local_similarities(basis, after.vertices, after)
    _write_basis(copy.data, [transformed(each, turns) for each in offsets], after.vertices)
    if np.linalg.det(turns[0]) < 0:  # A mirror image would be inside out.
        copy.data.flip_normals()
    copy.data.update()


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
    write_array(mesh.vertices, "co", vertices)
    for index, offsets in enumerate(key_offsets):
        write_key(mesh.shape_keys.key_blocks[index], vertices + offsets)
