"""Characters of which only a half is stored."""

from dataclasses import replace

import bmesh
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.skeleton import skinned
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match, store_match
from scipy.spatial import KDTree

from .. import planted, scenes
from .rigged_scenes import (
    SKELETON,
    TARGET,
    WALK,
    add_walker,
    edit_bones,
    heads,
    rig_target,
    shape,
    state,
)


def halve(obj):
    mesh = bmesh.new()
    mesh.from_mesh(obj.data)
    everything = [*mesh.verts, *mesh.edges, *mesh.faces]
    bmesh.ops.bisect_plane(mesh, geom=everything, plane_no=(1, 0, 0), clear_inner=True)
    mesh.to_mesh(obj.data)
    mesh.free()
    obj.modifiers.new("Mirror", "MIRROR")
    obj.modifiers.move(len(obj.modifiers) - 1, 0)


def add_pair(halved):
    source, target = add_walker()[0], scenes.creature_object("Target", scenes.TARGET, "rest")
    for name in halved:
        halve(bpy.data.objects[name])
    places = scenes.positions(target).copy()
    is_image = places[:, :1] < -1e-6
    if "Source" in halved:
        places[:, 0] = np.abs(places[:, 0])
    planted.plant(source, target, places)
    if "Source" in halved:
        *pair, match = load_match(target)
        store_match(*pair, replace(match, on_mirror_image=is_image))
    return target


@pytest.mark.parametrize(
    ("halved", "rest"),
    [(["Source"], "TARGET"), (["Target"], "TARGET"), (["Source", "Target"], "SOURCE")],
)
def test_both_halves_walk_on_their_own_legs(halved, rest):
    target = add_pair(halved)
    points = shape(target)
    rig = rig_target(rest=rest, actions=True)
    assert np.linalg.norm(heads(rig) - SKELETON.heads, axis=1).max() < 0.05
    true = skinned(points, TARGET.weights[KDTree(TARGET.rest).query(points)[1]], WALK[5])
    (bound,) = rig.children
    assert ("MIRROR" in [each.type for each in bound.modifiers]) == ("Target" in halved)
    assert np.linalg.norm(shape(bound, 6) - true, axis=1).mean() < 0.015


def test_bones_with_the_side_inside_their_names_get_stand_ins():
    target = add_pair(["Target"])
    points, source_rig = shape(target), bpy.data.objects["Rig"]
    for bone in source_rig.data.bones:
        if side := {".L": "Left", ".R": "Right"}.get(bone.name[-2:]):
            bone.name = f"mixamorig:{side}{bone.name[:-2]}"
    rig_target(actions=True)
    rig = rig_target(actions=True)  # The first was untouched, and so is replaced.
    assert set(source_rig.data.bones.keys()) < set(rig.data.bones.keys())
    true = skinned(points, TARGET.weights[KDTree(TARGET.rest).query(points)[1]], WALK[5])
    assert np.linalg.norm(shape(target, 6) - true, axis=1).mean() < 0.015

    def lower_the_ankle(bones):
        foot = bones["mixamorig:Leftfoot"]
        foot.head = foot.parent.tail = foot.head.lerp(foot.tail, 0.5)

    before = planted.weights(target, "mixamorig:foot.L").sum()
    edit_bones(rig, lower_the_ankle)
    bpy.ops.lbo_match.update_weights(rig=rig.name)
    assert planted.weights(target, "mixamorig:foot.L").sum() < 0.9 * before


def test_a_mirror_that_cannot_swap_the_sides_is_refused():
    add_pair(["Target"]).modifiers["Mirror"].use_mirror_vertex_groups = False
    before = state()
    with pytest.raises(RuntimeError, match="both halves to the same bones"):
        rig_target()
    assert state() == before
