"""Export Character, checked by importing the file again."""

import json

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clips_in

from .. import planted, scenes
from ..rigging.rigged_scenes import edit_bones
from ..whole_file import differences, whole_file
from .clip_scenes import add_person, copied, go_to, keyed_clip, skin
from .exported_files import exported, play, shapes, worst_gap

both_formats = pytest.mark.parametrize("suffix", [".glb", ".fbx"])
WAVE = {1: [("LeftArm", "Y", 0)], 9: [("LeftArm", "Y", -70)]}


def titles():
    bones = (
        a
        for a in bpy.data.actions
        if any("pose" in c.data_path for each in clips_in(a) for c in each.curves)
    )
    return sorted(a.name.split("|")[-1].split("_")[0] for a in bones)


@both_formats
def test_the_file_has_this_character_alone_with_its_own_clips(suffix, tmp_path):
    source = add_person("Source", walks=True)
    source.animation_data.action.use_fake_user = True
    keyed_clip(source, "Source Wave", WAVE)
    rig, _ = copied(source, "rig")
    bpy.data.objects.remove(source)  # Its actions now fit only the target.
    truths = {title: shapes(rig, f"Target {title}") for title in ("Walk", "Source Wave")}
    found = exported(rig, tmp_path / f"héro{suffix}")
    assert titles() == ["Walk", "Wave"] and sorted(bpy.data.objects.keys()) == [
        "Target",
        "Target Rig",
    ]
    assert not bpy.data.meshes[0].color_attributes
    for title, truth in truths.items():
        assert worst_gap(truth, shapes(found, title.split()[-1])) < 0.001


def test_an_fbx_is_written_even_if_a_temporary_image_is_locked(tmp_path, lock_scratch_file):
    rig, material = add_person("Hero"), bpy.data.materials.new("Skin")
    material.use_nodes = True
    material.node_tree.nodes.new("ShaderNodeTexImage").image = bpy.data.images.new("Skin", 4, 4)
    rig.children[0].data.materials.append(material)
    denied = lock_scratch_file("Skin_0.png")
    assert exported(rig, tmp_path / "hero.fbx").name == "Hero" and denied


@both_formats
def test_textures_keys_props_and_modifiers_come_along(suffix, tmp_path):
    rig = add_person("Hero")
    body = rig.children[0]
    keyed_clip(rig, "Wave", WAVE)
    for name, shift in ("Breath", 0.02), ("Bulge", -0.03):
        planted.add_key(body, name, shift)
    breath, bulge = body.data.shape_keys.key_blocks[1:]
    for frame, breath.value in (1, 0), (9, 1):
        breath.keyframe_insert("value", frame=frame)
    variable = bulge.driver_add("value").driver.variables.new()
    variable.type, body.data.shape_keys.animation_data.drivers[0].driver.type = (
        "ROTATION_DIFF",
        "SUM",
    )
    for reading, name in zip(variable.targets, ("LeftShoulder", "LeftArm"), strict=True):
        reading.id, reading.bone_target = rig, PREFIX + name
    body.modifiers.new("Swell", "DISPLACE").strength = 0.02
    body.modifiers.move(1, 0)  # An engine skins last.
    body.data.uv_layers.new()
    for name, color in ("Skin", (1, 0, 0, 1)), ("Cloth", (0, 0, 1, 1)):
        material, image = bpy.data.materials.new(name), bpy.data.images.new(name, 4, 4)
        material.use_nodes, image.generated_color = True, color
        nodes = material.node_tree.nodes
        texture = nodes.new("ShaderNodeTexImage")
        texture.image = image
        material.node_tree.links.new(texture.outputs[0], nodes["Principled BSDF"].inputs[0])
        body.data.materials.append(material)
    body.data.polygons[0].material_index = 1
    sword = scenes.mesh_object("Sword", np.eye(3) / 10, np.array([[0, 1, 2]]))
    sword.parent, sword.parent_type, sword.parent_bone = rig, "BONE", PREFIX + "LeftHand"

    def tip():
        obj = bpy.data.objects["Sword"].evaluated_get(bpy.context.evaluated_depsgraph_get())
        return np.mean([obj.matrix_world @ vertex.co for vertex in obj.data.vertices], axis=0)

    truth = [(skin(rig), tip()) for frame in (1, 5, 9) if not go_to(frame)]
    found = exported(rig, tmp_path / f"hero{suffix}")
    again = [(skin(found), tip()) for _ in play(found, "Wave")]
    assert worst_gap(*([each[0] for each in frames] for frames in (truth, again))) < 0.004
    assert np.allclose(*([each[1] for each in frames] for frames in (truth, again)), atol=1e-3)
    assert sorted(bpy.data.materials.keys()) == ["Cloth", "Skin"]
    assert {image.pixels[:3] for image in bpy.data.images} == {(1, 0, 0), (0, 0, 1)}


@pytest.mark.parametrize("bake", [True, False])
def test_constraints_are_baked_and_controls_left_out_on_request(bake, tmp_path):
    rig = add_person("Hero")

    def add_goal(bones):
        goal = bones.new("goal")
        goal.head, goal.tail, goal.use_deform = (0.5, -0.2, 1.3), (0.5, -0.2, 1.4), False

    edit_bones(rig, add_goal)
    rest, count = skin(rig), len(rig.data.bones)
    reach = rig.pose.bones[PREFIX + "LeftForeArm"].constraints.new("IK")
    reach.target, reach.subtarget, reach.chain_count = rig, "goal", 2
    for frame, rig.pose.bones["goal"].location.y in (1, 0), (9, 0.3):
        rig.pose.bones["goal"].keyframe_insert("location", frame=frame)
    rig.animation_data.action.name = "Reach"
    truth = shapes(rig, "Reach") if bake else [rest] * 3
    found = exported(rig, tmp_path / "hero.glb", deform_only=True, bake=bake)
    assert len(found.data.bones) == count - 1 and worst_gap(truth, shapes(found, "Reach")) < 0.001


def test_a_skeleton_alone_keeps_its_steps_and_its_length_in_a_glb(tmp_path):
    rig = add_person("Hero")
    bpy.data.objects.remove(rig.children[0])
    keyed_clip(rig, "Wave", {1: WAVE[1], 5.5: WAVE[9], 8.25: WAVE[1]}, "CONSTANT")
    path = tmp_path / "hero.glb"
    bpy.ops.lbo_match.export_character(target="Hero", filepath=str(path))
    data = path.read_bytes()
    end = 20 + int.from_bytes(data[12:16], "little")
    content = json.loads(data[20:end])
    assert int.from_bytes(data[8:12], "little") == len(data) and end % 4 == 0

    def values(accessor):
        view = content["bufferViews"][content["accessors"][accessor]["bufferView"]]
        return np.frombuffer(data, "<f4", view["byteLength"] // 4, end + 8 + view["byteOffset"])

    (animation,) = content["animations"]
    assert len(animation["channels"]) == 3 * len(rig.data.bones)
    (turning,) = (each for each in animation["samplers"] if len(values(each["input"])) > 2)
    frames, turns = 1 + 24 * values(turning["input"]), values(turning["output"]).reshape(-1, 4)
    is_raised = np.abs(turns @ turns[0]) < 0.9
    assert frames[is_raised][[0, -1]] == pytest.approx((5.5, 8.23), abs=1e-3)
    assert frames[~is_raised][-2:] == pytest.approx((5.48, 8.25), abs=1e-3)


def test_a_file_that_cannot_be_written_says_why(tmp_path):
    add_person("Hero", walks=True)
    (tmp_path / "taken.glb").mkdir()
    before = whole_file()
    for name, message in (
        ("a.obj", "must end in .glb or .fbx"),
        ("no/a.glb", "There is no folder"),
        ("taken.glb", "Cannot write"),
    ):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.lbo_match.export_character(target="Hero", filepath=str(tmp_path / name))
    assert differences(before, whole_file()) == [] and [
        each.name for each in tmp_path.iterdir()
    ] == ["taken.glb"]
