"""Operators check, call and report. The work is done elsewhere."""

import bpy

from . import (
    auto_rig_operator,
    bake_operator,
    clip_operators,
    face_operators,
    landmark_operators,
    map_file_operators,
    match_operators,
    mirror_operator,
    rig_operators,
    scene_operators,
    transfer_operators,
)

register, unregister = bpy.utils.register_classes_factory(
    (
        match_operators.LBO_MATCH_OT_match,
        match_operators.LBO_MATCH_OT_next_candidate,
        match_operators.LBO_MATCH_OT_swap_sides,
        match_operators.LBO_MATCH_OT_cancel,
        landmark_operators.LBO_MATCH_OT_add_landmark,
        landmark_operators.LBO_MATCH_OT_remove_landmark,
        landmark_operators.LBO_MATCH_OT_keep_markers,
        map_file_operators.LBO_MATCH_OT_export_map,
        map_file_operators.LBO_MATCH_OT_import_map,
        transfer_operators.LBO_MATCH_OT_transfer,
        transfer_operators.LBO_MATCH_OT_fit,
        transfer_operators.LBO_MATCH_OT_refit,
        bake_operator.LBO_MATCH_OT_bake,
        mirror_operator.LBO_MATCH_OT_mirror,
        auto_rig_operator.LBO_MATCH_OT_auto_rig,
        rig_operators.LBO_MATCH_OT_rig,
        rig_operators.LBO_MATCH_OT_update_weights,
        rig_operators.LBO_MATCH_OT_add_template,
        clip_operators.LBO_MATCH_OT_retarget,
        clip_operators.LBO_MATCH_OT_add_clips,
        clip_operators.LBO_MATCH_OT_export_character,
        face_operators.LBO_MATCH_OT_add_face_shapes,
        face_operators.LBO_MATCH_OT_frame_part,
        scene_operators.LBO_MATCH_OT_add_demo_pair,
        scene_operators.LBO_MATCH_OT_clear,
    )
)
