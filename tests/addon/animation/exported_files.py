"""Exporting a character, and playing the file that is imported again."""

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.action_curves import clips_in
from bl_ext.user_default.lbo_match.lbo_match_addon.rigging.armature_arrays import clear_pose
from scipy.spatial import KDTree

from ..whole_file import differences, whole_file
from .clip_scenes import go_to, skin


def exported(rig, path, **options):
    """The file's armature in an empty scene. Checks that the scene was left as it was."""
    before = whole_file()
    assert bpy.ops.lbo_match.export_character(target=rig.name, filepath=str(path), **options) == {
        "FINISHED"
    }
    assert differences(before, whole_file()) == []
    bpy.ops.wm.read_homefile(use_empty=True)
    if path.suffix == ".glb":
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    else:
        bpy.ops.import_scene.fbx(filepath=str(path))
    return next(obj for obj in bpy.data.objects if obj.type == "ARMATURE")


def play(rig, title, steps=(0, 4, 8)):
    """Yields after each of those many frames of all actions with that title."""
    blocks = [("pose.bones", rig), *(("key_blocks", keys) for keys in bpy.data.shape_keys)]
    clear_pose(rig)
    for clip in (each for a in bpy.data.actions if title in a.name for each in clips_in(a)):
        for kind, block in blocks:
            if any(curve.data_path.startswith(kind) for curve in clip.curves):
                animation = block.animation_data or block.animation_data_create()
                animation.use_nla, start = False, clip.frame_range[0]
                clip.assign(animation)
    for step in steps:
        yield go_to(start + step)


def shapes(rig, title):
    return [skin(rig) for _ in play(rig, title)]


def worst_gap(truth, found):
    return max(KDTree(b).query(a)[0].max() for a, b in zip(truth, found, strict=True))
