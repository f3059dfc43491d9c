"""Rigged people of several builds and with other bones, their clips, and what they do in them."""

from functools import cache

import bpy
import numpy as np
from bl_ext.user_default.lbo_match.core.demo.biped import Proportions, biped
from bl_ext.user_default.lbo_match.core.demo.biped_skeleton import PREFIX
from bl_ext.user_default.lbo_match.core.demo.gait import BIPED_WALK
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging import generated_rigs
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clip_of, new_clip
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.armature_arrays import clear_pose
from mathutils import Matrix

from .. import planted, scenes
from ..rigging.rigged_scenes import edit_bones, rig_target

STOCKY = Proportions(head=0.2, arms=0.85, legs=0.75, girth=1.3)
LIMBS = [
    [PREFIX + side + part for part in limb]
    for limb in (("Arm", "ForeArm", "Hand"), ("UpLeg", "Leg", "Foot"))
    for side in ("Left", "Right")
]
WALK_FRAMES = range(1, 29, 3)

model = cache(biped)


def add_person(name, build=None, walks=False, x=0):
    """The armature `name`, in a T pose. Its mesh is "`name` Body"."""
    own = model(2000, 1, build) if build else model(2000)
    body = scenes.mesh_object(f"{name} Body", own.rest, own.faces)
    rig = generated_rigs.add_armature(bpy.context.scene.collection, name, own.skeleton)
    generated_rigs.bind(body, rig, own.skeleton, own.weights)
    if walks:
        generated_rigs.add_cycle(rig, "Walk", own.skeleton, BIPED_WALK.motions(own.skeleton))
    rig.location.x = x
    bpy.context.view_layer.update()
    return rig


def add_stranger(name="Hero", build=STOCKY):
    """Another artist's: it rests in an A pose, and has other rolls, a hair bone and no names.

    Returns the armature, and its bones by the names that they had.
    """
    rig = add_person(name, build, x=3)
    for side, sign in ("Left", 1), ("Right", -1):
        turn(rig, side + "Arm", "Y", 45 * sign)
    body = rig.children[0]
    body.data.vertices.foreach_set("co", (skin(rig) - rig.location).ravel())
    scenes.select(rig)
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.armature_apply()
    bpy.ops.object.mode_set(mode="OBJECT")

    def change(bones):
        for number, bone in enumerate(bones):
            bone.roll = number
        hair, head = bones.new("Hair"), bones[PREFIX + "Head"]
        hair.head, hair.tail, hair.parent = head.tail, (*head.tail[:2], 2), head

    edit_bones(rig, change)
    named = {bone.name: f"b{(7 * number) % 53:02}" for number, bone in enumerate(rig.data.bones)}
    for old, new in named.items():
        rig.data.bones[old].name = new
    return rig, {old: rig.pose.bones[new] for old, new in named.items()}


def copied(source, way, build=STOCKY):
    """A target that has the source's actions by that way, and its bones by the source's names."""
    if way == "retarget":
        rig, bones = add_stranger(build=build)
        assert bpy.ops.lbo_match.retarget(source=source.name, target=rig.name) == {"FINISHED"}
        return rig, bones
    own = model(2000, 1, build)
    target = scenes.mesh_object("Target", own.posed("A"), own.faces)
    target.location.x = 3
    source.data.pose_position = "REST"
    bpy.context.view_layer.update()
    planted.plant(source.children[0], target, own.standard)
    source.data.pose_position = "POSE"
    rig = rig_target(actions=True)
    return rig, rig.pose.bones


def turn(rig, name, axis, degrees):
    """About an axis of the armature, at the bone's head."""
    bone = rig.pose.bones[PREFIX + name]
    head = Matrix.Translation(bone.head)
    bone.matrix = (
        head @ Matrix.Rotation(np.radians(degrees), 4, axis) @ head.inverted() @ bone.matrix
    )
    bpy.context.view_layer.update()
    return bone


def keyed_clip(rig, name, poses, interpolation="BEZIER"):
    """A new action, which is then assigned. `poses` has for each frame a list of `turn`s."""
    animation = rig.animation_data or rig.animation_data_create()
    use_nla, animation.use_nla, animation.action = animation.use_nla, False, None
    clip, names = new_clip(name, rig), {each[0] for turns in poses.values() for each in turns}
    for frame, turns in poses.items():
        animation.action = None
        clear_pose(rig)
        bpy.context.view_layer.update()
        for each in turns:
            turn(rig, *each)
        clip.assign(animation)
        for bone in names:
            rig.pose.bones[PREFIX + bone].keyframe_insert("rotation_quaternion", frame=frame)
    for point in (point for curve in clip.curves for point in curve.keyframe_points):
        point.interpolation = interpolation
    animation.use_nla = use_nla
    clear_pose(rig)
    return clip


def push_down(rig):
    """The strip that now holds its action."""
    animation = rig.animation_data
    track = clip_of(animation).add_track(animation)
    animation.action = None
    return track.strips[0]


def go_to(frame):
    bpy.context.scene.frame_set(int(frame), subframe=frame % 1)


def joints(bones, names, frames):
    """(frames, names, 3) in the world."""
    found = []
    for frame in frames:
        go_to(frame)
        found.append([bones[name].id_data.matrix_world @ bones[name].head for name in names])
    return np.array(found)


def limbs(bones, frames=WALK_FRAMES):
    """(frames, 4, 3, 3) the joints of arms and legs."""
    return joints(bones, [name for limb in LIMBS for name in limb], frames).reshape(-1, 4, 3, 3)


def degrees_between(truth, found):
    """The mean angle between the segments of two sets of `limbs`."""
    a, b = np.diff(truth, axis=2), np.diff(found, axis=2)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(-1))).mean()


def skin(rig):
    """(n, 3) of its largest mesh, as it is shown."""
    body = max(
        (obj for obj in rig.children if obj.type == "MESH"), key=lambda o: len(o.data.vertices)
    )
    evaluated = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([evaluated.matrix_world @ vertex.co for vertex in evaluated.data.vertices])


def keyed_bones(clip):
    return {curve.data_path.split('"')[1] for curve in clip.curves}
