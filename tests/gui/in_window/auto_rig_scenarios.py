"""What a user does with Auto Rig. Each function is a test."""

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match
from mathutils import Vector
from panel_options import options_of
from window import (
    add_bare_biped,
    assert_no_trace_of,
    drag,
    finish_match,
    invoke,
    on_screen,
    press,
    search,
    until,
)


def auto_rig_takes_the_panel_s_options_and_is_one_undo_step():
    add_bare_biped()
    settings = bpy.context.scene.lbo_match_auto_rig
    changes = {"kind": "BIPED", "fingers": False, "chains": False, "limit": 1, "replace": True}
    assert options_of(settings) == set(changes)
    for name, value in changes.items():
        setattr(settings, name, value)
    yield from search("Auto Rig")
    assert background_match.current.work is background_match.RIGGING
    yield from finish_match()
    body, rig = bpy.data.objects["Biped"], bpy.data.objects["Biped Rig"]
    assert len(rig.data.bones) == 22 and rig.animation_data.action.name == "Biped Walk"
    assert max(len(vertex.groups) for vertex in body.data.vertices) == 1
    assert body.lbo_match.confidence == rig.lbo_match_review.confidence > 0
    yield from press("Z", ctrl=True)
    assert bpy.data.objects.keys() == ["Biped"] and not bpy.data.objects["Biped"].vertex_groups


def esc_stops_auto_rig_and_leaves_nothing():
    body = add_bare_biped()
    assert invoke(bpy.ops.lbo_match.auto_rig) == {"RUNNING_MODAL"}
    worker = background_match.current.worker
    yield from press("ESC")
    yield from until(lambda: background_match.current is None)
    assert_no_trace_of(worker)
    assert bpy.data.objects.keys() == ["Biped"] and not body.vertex_groups


def a_dragged_marker_takes_its_twin_along_and_settles_the_joint():
    add_bare_biped()
    invoke(bpy.ops.lbo_match.auto_rig)
    yield from finish_match()
    rig, armatures = bpy.data.objects["Biped Rig"], len(bpy.data.armatures)
    review = rig.lbo_match_review
    assert not review.show_markers
    review.show_markers = True
    yield from press("LEFT_SHIFT")
    before = rig.matrix_world @ review.markers["Knee.L"].location
    goal = before + Vector((0, 0, 0.08))
    yield from drag(on_screen(before), on_screen(goal))
    left, right = (rig.matrix_world @ review.markers[f"Knee.{side}"].location for side in "LR")
    assert (left - goal).length < 0.03 and abs(left.x + right.x) < 0.01 and left.z == right.z
    assert invoke(bpy.ops.lbo_match.auto_rig, markers=True) == {"RUNNING_MODAL"}
    yield from finish_match()
    rig = bpy.data.objects["Biped Rig"]
    assert (
        abs((rig.matrix_world @ rig.data.bones["mixamorig:RightLeg"].head_local).z - goal.z) < 0.02
    )
    assert rig.lbo_match_review.is_settled and rig.data.pose_position == "POSE"
    assert len(bpy.data.armatures) == armatures and len(bpy.data.objects) == 2
