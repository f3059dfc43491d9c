"""Files of clips, written by Blender's exporters from the generated walk."""

import bpy

from .clip_scenes import add_person, limbs


def write_walks(folder):
    """A skeleton's walk at 30 frames a second, in each format. Returns its limbs at each frame."""
    bpy.ops.wm.read_homefile(use_empty=True)
    rig, scene = add_person("Armature", walks=True), bpy.context.scene
    truth = limbs(rig.pose.bones, range(1, 30))
    scene.render.fps, scene.frame_end = 30, 29
    bpy.ops.export_scene.gltf(filepath=str(folder / "Stroll.glb"))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.export_anim.bvh(filepath=str(folder / "Z up.bvh"), frame_start=1, frame_end=29)
    bpy.data.objects.remove(rig.children[0])
    scene.frame_set(9)  # Without a skin, the file's rest pose is that of this frame.
    bpy.ops.export_scene.fbx(
        filepath=str(folder / "Walk é.fbx"),
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
    )
    bpy.ops.wm.read_homefile(use_empty=True)
    return truth
