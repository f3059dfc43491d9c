"""Auto Rig in the scene, and the templates of every plan."""

import bmesh
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped import biped
from bl_ext.user_default.lbo_match.core.plans.catalog import PLANS
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import auto_rig_character as action
from bl_ext.user_default.lbo_match.lbo_match_addon.settings.auto_rig_settings import BODY_PLANS
from bl_ext.user_default.lbo_match.lbo_match_addon.solver.rig_job import solve_rig
from bl_ext.user_default.lbo_match.lbo_match_addon.worker.worker_process import Worker

from .. import planted, scenes
from ..waiting import wait_for
from .rigged_scenes import TARGET, edit_bones, shape


def add_animal():
    obj = scenes.mesh_object("Target", TARGET.rest, TARGET.faces)
    obj.location, obj.scale = (3, 1, 0), (2, 2, 2)
    bpy.context.view_layer.update()
    return obj


def auto_rig(**options):
    assert bpy.ops.lbo_match.auto_rig(**options) == {"FINISHED"}
    return next(obj for obj in bpy.data.objects if obj.name.endswith(" Rig"))


def test_it_walks_off_from_where_it_stands_and_leaves_nothing_else():
    target = add_animal()
    planted.add_group(target, "Own", 0.5)
    before, rig = shape(target), auto_rig(target="Target")
    assert (
        set(bpy.data.objects.keys()) == {"Target", "Target Rig"}
        and not target.data.color_attributes
    )
    assert target.lbo_match.confidence > 0.9 and rig.lbo_match_review.kind == "QUADRUPED"
    assert "Own" in target.vertex_groups and rig.scale[:] == pytest.approx((1, 1, 1))
    step = shape(target, 29) - shape(target, 1)
    assert np.ptp(step, axis=0).max() < 1e-4 and step[0, 1] < -0.5
    assert abs(shape(target, 8)[:, 2].min() - before[:, 2].min()) < 0.06
    rig.data.pose_position = "REST"
    assert np.abs(shape(target) - before).max() < 1e-5


def test_again_replaces_an_untouched_rig_and_never_an_edited_one():
    add_animal()
    auto_rig(target="Target")
    rig = auto_rig(target="Target Rig", kind="DINOSAUR")
    assert len(bpy.data.armatures) == len(bpy.data.actions) == 1 and "upper_leg.L" in rig.data.bones
    assert "thigh.L" not in bpy.data.objects["Target"].vertex_groups
    edit_bones(rig, lambda bones: bones["head"].tail.__imul__(1.1))
    with pytest.raises(RuntimeError, match="was edited or animated"):
        auto_rig(target="Target")
    auto_rig(target="Target", replace=True)
    assert len(bpy.data.armatures) == 2


def test_selected_parts_that_touch_are_one_character_and_stay_so():
    parts = scenes.cut_creature("Target", scenes.TARGET, "rest")
    bystander = scenes.mesh_object("Other", np.add(TARGET.rest, (9, 0, 0)), TARGET.faces)
    bpy.context.view_layer.update()
    scenes.select(bystander, *parts)
    for options in {}, {"target": parts[-1].name}:
        rig = auto_rig(**options)
        assert {part.find_armature() for part in parts} == {rig} and not bystander.modifiers
        assert rig.lbo_match_review.confidence > 0.9


def test_half_a_person_under_a_mirror_modifier_walks_on_two_legs():
    model = biped(3000)
    target = scenes.mesh_object("Target", model.rest, model.faces)
    mesh = bmesh.new()
    mesh.from_mesh(target.data)
    everything = [*mesh.verts, *mesh.edges, *mesh.faces]
    bmesh.ops.bisect_plane(mesh, geom=everything, plane_no=(1, 0, 0), clear_inner=True)
    mesh.to_mesh(target.data)
    target.modifiers.new("Mirror", "MIRROR")
    rest = shape(target)
    auto_rig(target="Target", fingers=False)
    feet = [
        shape(target, 1)[(rest[:, 2] < 0.05) & (side * rest[:, 0] > 0), 1].mean()
        for side in (1, -1)
    ]
    assert feet[1] - feet[0] > 0.3


def test_markers_mirror_each_other_and_are_followed_after_saving(tmp_path):
    add_animal()
    with pytest.raises(RuntimeError, match="has no markers yet"):
        auto_rig(target="Target", markers=True)
    markers = auto_rig(target="Target").lbo_match_review.markers
    markers["Wrist.R"].location.z += 0.15
    x, y, z = markers["Wrist.R"].location
    assert markers["Wrist.L"].location[:] == (-x, y, z)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "marked.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "marked.blend"))
    rig = auto_rig(target="Target", markers=True)
    assert rig.data.bones["hand.L"].head_local.z == pytest.approx(z, abs=0.04)
    assert rig.lbo_match_review.is_settled


def test_a_stored_match_keeps_its_own_confidence(pair):
    scenes.match()
    confidence = pair[1].lbo_match.confidence
    rig = auto_rig(target="Target", kind="FISH")
    assert pair[1].lbo_match.confidence == confidence > rig.lbo_match_review.confidence
    assert any("unlike a fish" in each.name for each in rig.lbo_match_review.advice)


def test_the_worker_gives_what_blender_s_own_process_gives():
    target = action.character_to_rig(add_animal())
    auto_rig(target="Target")
    job = action.read_rig_job(target, action.AutoRigOptions(markers=True))
    worker = Worker(job)
    try:
        own = solve_rig(job)
        wait_for(worker)
        other = worker.rig()
    finally:
        worker.close()
    assert (other.kind, other.skeleton.names) == (own.kind, own.skeleton.names)
    assert (
        np.allclose(other.motions, own.motions, atol=1e-6)
        and abs(other.weights - own.weights).max() < 0.01
    )
    assert other.markers.keys() == own.markers.keys() and other.verdict.advice == own.verdict.advice


def test_the_menu_lists_every_plan():
    assert [item[0] for item in BODY_PLANS] == list(PLANS)


@pytest.mark.parametrize(
    ("kind", "motion", "bone"),
    [
        ("DINOSAUR", "Walk", "foot.L"),
        ("BIRD", "Flight", "wing_3.R"),
        ("DRAGON", "Flight", "hand.L"),
        ("FISH", "Swim", "tail_4"),
        ("SPIDER", "Walk", "upper_leg_4.R"),
    ],
)
def test_each_template_moves(kind, motion, bone):
    bpy.ops.lbo_match.add_template(kind=kind)
    body = bpy.data.objects[kind.title()]
    assert body.parent.animation_data.action.name == f"{kind.title()} {motion}"
    assert bone in body.vertex_groups and "head" in body.parent.data.bones
    assert np.ptp(shape(body, 8) - shape(body, 22), axis=0).max() > 0.2
