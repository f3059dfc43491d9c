"""A rig that Rigify generated works on the copy by its controls."""

import addon_utils
import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped import Proportions, biped
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of
from mathutils import Matrix

from .. import planted, scenes
from ..animation.clip_scenes import add_person, degrees_between, keyed_bones, limbs
from ..animation.exported_files import exported, shapes, worst_gap
from .rigged_scenes import edit_bones, rig_target, shape

LIMBS = {
    "shoulder": "Shoulder",
    "upper_arm": "Arm",
    "forearm": "ForeArm",
    "hand": "Hand",
    "thigh": "UpLeg",
    "shin": "Leg",
    "foot": "Foot",
    "toe": "ToeBase",
}
SPINE = [0.93, 1.08, 1.19, 1.31, 1.5, 1.55, 1.61, 1.8]


@pytest.fixture
def rigify():
    addon_utils.enable("rigify", default_set=True)
    yield
    addon_utils.disable("rigify", default_set=True)


def add_rigify_source(model):
    def fit_metarig(bones):
        for bone, head, tail in zip(
            ["", *(f".00{n}" for n in range(1, 7))], SPINE, SPINE[1:], strict=False
        ):
            bones[f"spine{bone}"].head, bones[f"spine{bone}"].tail = (0, 0, head), (0, 0, tail)
        for side, suffix in ("Left", ".L"), ("Right", ".R"):
            bones.remove(bones[f"breast{suffix}"])
            bones.remove(bones[f"pelvis{suffix}"])
            for name, own in LIMBS.items():
                bone, index = (
                    bones[name + suffix],
                    model.skeleton.names.index(f"mixamorig:{side}{own}"),
                )
                bone.head, bone.tail = model.skeleton.heads[index], model.skeleton.tails[index]

    bpy.ops.object.armature_basic_human_metarig_add()
    edit_bones(bpy.context.object, fit_metarig)
    bpy.ops.pose.rigify_generate()
    rig, source = bpy.context.object, scenes.mesh_object("Source", model.rest, model.faces)
    scenes.select(source, rig)
    bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    return source, rig


def moved_by(rig, name, shift):
    bone = rig.pose.bones[name]
    bone.matrix = Matrix.Translation(shift) @ bone.matrix
    bpy.context.view_layer.update()
    return bone


def test_controls_switches_and_actions_work_on_a_smaller_body_in_mid_stride(rigify):
    source, source_rig = add_rigify_source(biped(2000))
    source_rig.pose.bones["hand_ik.L"].keyframe_insert("location", frame=1)
    moved_by(source_rig, "hand_ik.L", (-0.2, -0.2, 0)).keyframe_insert("location", frame=9)
    model = biped(2000, 1, Proportions(arms=0.85, girth=1.2))
    target = scenes.mesh_object("Target", 0.5 * model.posed("stride"), model.faces)
    planted.plant(source, target, model.standard)
    before, rig = shape(target, 1), rig_target()
    bones = rig.pose.bones

    assert np.abs(shape(target) - before).max() < 5e-4
    for switch, value in ("pole_vector", True), ("IK_FK", 1.0):
        settings = bones["thigh_parent.L"]
        old, settings[switch] = settings[switch], value
        rig.update_tag()
        assert np.abs(shape(target) - before).max() < 5e-4
        settings[switch] = old
    rig.update_tag()
    knee, ankle = (bones[name].head.copy() for name in ("DEF-shin.R", "DEF-foot.R"))
    moved_by(rig, "foot_ik.R", (0, -0.1, 0.1))
    assert np.allclose(bones["DEF-foot.R"].head - ankle, (0, -0.1, 0.1), atol=1e-3)
    assert bones["DEF-shin.R"].head.y < knee.y - 0.05

    bones = rig_target(actions=True, replace=True).pose.bones
    wrists = [(shape(target, frame), bones["DEF-hand.L"].head.copy())[1] for frame in (1, 9)]
    assert np.allclose(wrists[0], 0.5 * model.skeleton.heads[12], atol=0.03)
    assert np.allclose(wrists[1] - wrists[0], (-0.1, -0.1, 0), atol=0.01)


def test_a_clip_drives_the_controls_alone_and_is_exported_on_the_deforming_bones(rigify, tmp_path):
    _, rig = add_rigify_source(biped(2000))
    source = add_person("Walker", walks=True, x=3)
    bpy.ops.lbo_match.retarget(source="Walker", target=rig.name)
    keyed = keyed_bones(clip_of(rig.animation_data))
    assert {"torso", "thigh_fk.L", "foot_ik.L", "hand_ik.R", "head"} <= keyed
    assert not [name for name in keyed if name.startswith(("DEF", "ORG", "MCH", "root"))]
    bones = {
        f"mixamorig:{side}{own}": rig.pose.bones[f"DEF-{name}.{side[0]}"]
        for name, own in LIMBS.items()
        for side in ("Left", "Right")
    }
    forward = limbs(bones)
    assert degrees_between(limbs(source.pose.bones), forward) < 2
    for curve in [each for each in clip_of(rig.animation_data).curves if "IK_FK" in each.data_path]:
        curve.keyframe_points[0].co.y = 0
    assert np.abs(limbs(bones) - forward)[:, :, 2].max() < 0.005

    truth = shapes(rig, "rig Walk")
    found = exported(rig, tmp_path / "hero.glb", deform_only=True)
    assert all(bone.name.startswith("DEF") for bone in found.data.bones)
    assert [bone.name for bone in found.data.bones if not bone.parent] == ["DEF-spine"]
    assert worst_gap(truth, shapes(found, "Walk")) < 0.02
