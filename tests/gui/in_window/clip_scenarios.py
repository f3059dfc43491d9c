"""What a user does with clips. Each function is a test."""

from pathlib import Path

import bpy
from panel_options import options_of
from window import (
    accept_file_browser,
    add_bare_biped,
    finish_match,
    in_viewport,
    invoke,
    press,
    search,
    until,
    window,
)


def a_bare_mesh_gets_a_rig_and_clips_and_plays_them_from_its_exported_file():
    add_bare_biped()
    yield from search("Auto Rig")
    yield from finish_match()
    settings = bpy.context.scene.lbo_match_clips
    assert options_of(settings) == {"source", "in_place"}
    settings.in_place = True
    yield from search("Add Clips")
    yield from accept_file_browser(directory=bytes(Path("long_clips").absolute()))
    yield from finish_match()
    assert bpy.data.actions.keys() == ["Biped Glide", "Biped Long Glide", "Biped Walk"]
    assert len(bpy.data.objects) == 2 and len(bpy.data.scenes) == 1
    yield from press("Z", ctrl=True)
    assert bpy.data.actions.keys() == ["Biped Walk"]
    yield from press("Z", ctrl=True, shift=True)

    yield from search("Export Character")
    yield from accept_file_browser(directory=bytes(Path.cwd()))
    yield from finish_match()
    assert window().scene.objects.keys() == ["Biped", "Biped Rig"]
    bpy.ops.wm.read_homefile(use_empty=True)
    yield
    with in_viewport():
        bpy.ops.import_scene.gltf(filepath="Biped.glb", disable_bone_shape=True)
    actions = {action.name.partition("_")[0]: action for action in bpy.data.actions}
    assert sorted(actions) == ["Glide", "Long Glide", "Walk"]
    rig, scene = bpy.data.objects["Biped Rig"], bpy.context.scene
    rig.animation_data.action = actions["Glide"]
    scene.frame_set(0)
    hips, hand = (rig.pose.bones[f"mixamorig:{name}"] for name in ("Hips", "LeftHand"))
    start = hips.head.copy(), hand.head.copy()
    invoke(bpy.ops.screen.animation_play)
    yield from until(lambda: scene.frame_current > 24)
    invoke(bpy.ops.screen.animation_cancel, restore_frame=False)
    assert (hips.head - start[0]).length < 0.02 and hand.head.z - start[1].z > 0.4


def esc_stops_a_folder_of_clips_and_leaves_nothing():
    invoke(bpy.ops.lbo_match.add_template, kind="BIPED")
    before = {kind: getattr(bpy.data, kind).keys() for kind in ("objects", "actions", "scenes")}
    started = invoke(bpy.ops.lbo_match.add_clips, target="Biped", directory="long_clips")
    assert started == {"RUNNING_MODAL"}
    yield from until(lambda: len(bpy.data.actions) > len(before["actions"]))
    assert window().modal_operators
    yield from press("ESC")
    yield from finish_match()
    assert {kind: getattr(bpy.data, kind).keys() for kind in before} == before
    assert not bpy.data.objects["Biped Rig"].lbo_match_retarget.skeletons
