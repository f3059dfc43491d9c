"""Refit of props, skirts, corrective keys and a character's own clothes; and Fit's options."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX
from bl_ext.user_default.lbo_match.core.geometry.closest import SurfaceLocator
from bl_ext.user_default.lbo_match.core.geometry.rotations import best_similarity
from bl_ext.user_default.lbo_match.core.geometry.triangles import (
    area_vectors,
    interpolate,
    without_unused,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.mesh_arrays import read_triangles

from .. import planted, scenes
from ..animation.clip_scenes import STOCKY, add_person, model, turn
from ..planted import add_group, add_key, weights
from ..rigging.rigged_scenes import edit_bones, rig_target
from ..scenes import positions

OTHER = model(2000, 1, STOCKY)


def tube(name, rings):
    """Of rows of (x, y, z) middles and two radii."""
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    around = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    vertices = (
        rings[:, None, :3] + around * np.pad(rings[:, None, 3:], ((0, 0), (0, 0), (0, 1)))
    ).reshape(-1, 3)
    first = np.arange(len(vertices) - 16)
    beside = first - first % 16 + (first + 1) % 16
    return scenes.mesh_object(
        name, vertices, np.column_stack([first, first + 16, beside + 16, beside])
    )


def worn(obj, rig):
    obj.modifiers.new("Armature", "ARMATURE").object = rig
    return obj


@pytest.fixture
def rigs():
    """The source's, with a bone for a skirt, and that of a stocky target."""
    old = add_person("Source")

    def add_skirt_bone(bones):
        bone = bones.new("Skirt")
        bone.head, bone.tail, bone.parent = (0, 0.15, 1), (0, 0.3, 0.5), bones[PREFIX + "Hips"]

    edit_bones(old, add_skirt_bone)
    target = scenes.mesh_object("Target", OTHER.rest, OTHER.faces)
    planted.plant(old.children[0], target, OTHER.standard)
    return old, rig_target()


def refit(garment):
    bpy.ops.lbo_match.refit(target="Target", garment=garment.name)
    return bpy.data.objects[f"Target {garment.name}"]


def test_a_skirt_keeps_its_bone_its_hem_and_a_driver_that_reads_the_new_rig(rigs):
    old, new = rigs
    skirt = worn(
        tube("Skirt", np.linspace((0, 0, 1.05, 0.18, 0.14), (0, 0, 0.3, 0.36, 0.31), 14)), old
    )
    low = np.clip((1 - positions(skirt)[:, 2]) / 0.4, 0, 0.8)
    add_group(skirt, "Skirt", low), add_group(skirt, PREFIX + "Hips", 1 - low)
    driver = add_key(skirt, "Fold", 0.01).driver_add("value").driver
    driver.variables.new().targets[0].id = old
    bpy.data.objects["Target"].modifiers[0].use_deform_preserve_volume = True
    copy = refit(skirt)
    assert np.allclose(weights(copy, "Skirt"), low, atol=1e-5)
    assert np.allclose(sum(weights(copy, group.name) for group in copy.vertex_groups), 1, atol=1e-4)
    knee, ankle = (new.data.bones[PREFIX + name].head_local.z for name in ("LeftLeg", "LeftFoot"))
    hem = positions(copy)[-16:, 2].mean() - new.matrix_world.translation.z
    assert (hem - ankle) / (knee - ankle) == pytest.approx(0.5, abs=0.25)
    assert copy.data.shape_keys.animation_data.drivers[0].driver.variables[0].targets[0].id == new
    assert driver.variables[0].targets[0].id == old and copy.modifiers[0].use_deform_preserve_volume


@pytest.mark.parametrize("is_parented", [False, True], ids=["by weights", "by parent"])
def test_a_sword_stays_straight_on_its_bone(rigs, is_parented):
    old, new = rigs
    sword = tube(
        "Sword", np.linspace((-0.2, 0.16, 1.6, 0.02, 0.01), (0.2, 0.16, 0.8, 0.02, 0.01), 20)
    )
    if is_parented:
        sword.parent, sword.parent_type, sword.parent_bone = old, "BONE", PREFIX + "Spine2"
        bpy.context.view_layer.update()
        sword.matrix_parent_inverse = sword.matrix_world.inverted()
    else:
        add_group(worn(sword, old), PREFIX + "Spine2", 1)
    copy = refit(sword)
    turn(new, "Spine1", "X", 30)
    shown = positions(copy.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    matrix, shift = best_similarity(positions(sword), shown, np.ones(len(shown)))
    assert np.abs(positions(sword) @ matrix + shift - shown).max() < 1e-4
    assert weights(copy, PREFIX + "Spine2") == pytest.approx(1)


def test_an_outfit_with_no_skin_under_it_covers_another_body():
    coarse, meshes = model(2000), {}
    height = coarse.rest[coarse.faces, 2].mean(axis=1)
    for name, low, high in ("Head", 1.52, 2), ("Suit", 0.2, 1.52), ("Shoes", -1, 0.2):
        used, faces = without_unused(
            coarse.faces[(height > low) & (height <= high)], len(coarse.rest)
        )
        meshes[name] = scenes.mesh_object(name, coarse.rest[used], faces)
    source = scenes.empty("Source", *meshes.values())
    target = scenes.mesh_object("Target", OTHER.rest, OTHER.faces)
    z = OTHER.standard[:, 2]
    donors = [meshes["Head" if each > 1.52 else "Suit" if each > 0.2 else "Shoes"] for each in z]
    planted.plant_characters(source, target, {target: (donors, OTHER.standard)})
    scenes.select(meshes["Suit"], meshes["Shoes"])
    bpy.ops.lbo_match.refit(target="Target")
    for name, low, high in ("Suit", 0.3, 1.3), ("Shoes", -1, 0.1):
        copy = bpy.data.objects[f"Target {name}"]
        points, faces = positions(copy), read_triangles(copy.data)
        skin = OTHER.rest[(z > low) & (z < high)]
        triangle, barycentric = SurfaceLocator(points, faces).closest(skin)
        gaps = skin - interpolate(points, faces[triangle], barycentric)
        assert ((gaps * area_vectors(points, faces[triangle])).sum(axis=1) > 0).mean() < 0.02, name
        assert np.median(np.linalg.norm(gaps, axis=1)) < 0.025


def test_a_fitted_object_has_its_own_bounds_and_leaves_out_a_group():
    source, target = planted.sheets()
    add_group(source, "Corner", positions(source)[:, 0] > 0.7)
    bent = positions(target) + np.outer(positions(target)[:, 0] > 0.6, (0, 0, 0.05)) + 2
    target.data.vertices.foreach_set("co", bent.ravel())
    for options, top in ({}, 2.05), ({"leave_out": "Corner"}, 2):
        bpy.ops.lbo_match.fit(target="Target", **options)
        fitted = bpy.data.objects["Target Fitted"]
        bpy.context.view_layer.update()
        assert np.max(fitted.bound_box, axis=0) == pytest.approx((3, 3, top), abs=0.03)
        bpy.data.objects.remove(fitted)
    with pytest.raises(RuntimeError, match='no vertex group "Ears"'):
        bpy.ops.lbo_match.fit(target="Target", leave_out="Ears")
