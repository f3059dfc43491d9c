"""Operators check, call and report. The work is done elsewhere."""

import bpy

from . import files, landmarks, match, scene

register, unregister = bpy.utils.register_classes_factory(
    (
        match.LBO_MATCH_OT_match,
        match.LBO_MATCH_OT_next_candidate,
        match.LBO_MATCH_OT_swap_sides,
        match.LBO_MATCH_OT_cancel,
        landmarks.LBO_MATCH_OT_add_landmark,
        landmarks.LBO_MATCH_OT_remove_landmark,
        landmarks.LBO_MATCH_OT_keep_markers,
        files.LBO_MATCH_OT_export_map,
        files.LBO_MATCH_OT_import_map,
        scene.LBO_MATCH_OT_add_demo_pair,
        scene.LBO_MATCH_OT_clear,
    )
)
