"""What the user sees: the sidebar, the Object menu, and what is drawn over the viewport."""

import bpy

from . import (
    auto_rig_panel,
    character_panels,
    clip_panel,
    detail_panels,
    face_panel,
    main_panel,
    marker_gizmos,
    marker_overlay,
    mirror_panel,
    object_menu,
    rig_panel,
    transfer_panels,
)

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        main_panel.LBO_MATCH_PT_main,
        auto_rig_panel.LBO_MATCH_PT_auto_rig,
        clip_panel.LBO_MATCH_PT_clips,
        clip_panel.LBO_MATCH_UL_bone_pairs,
        clip_panel.LBO_MATCH_PT_bone_pairs,
        character_panels.LBO_MATCH_PT_meshes,
        character_panels.LBO_MATCH_PT_notes,
        detail_panels.LBO_MATCH_UL_landmarks,
        detail_panels.LBO_MATCH_PT_corrections,
        detail_panels.LBO_MATCH_PT_eigenfunctions,
        detail_panels.LBO_MATCH_PT_parameters,
        detail_panels.LBO_MATCH_PT_files,
        transfer_panels.LBO_MATCH_PT_transfer,
        transfer_panels.LBO_MATCH_PT_transfer_options,
        transfer_panels.LBO_MATCH_PT_bake,
        rig_panel.LBO_MATCH_PT_rig,
        face_panel.LBO_MATCH_PT_face,
        mirror_panel.LBO_MATCH_PT_mirror,
        object_menu.LBO_MATCH_MT_object,
        marker_gizmos.LBO_MATCH_GGT_rig_markers,
    )
)


def register() -> None:
    _register_classes()
    bpy.types.VIEW3D_MT_object.append(object_menu.draw_in_object_menu)
    bpy.types.VIEW3D_MT_edit_armature.append(rig_panel.draw_in_armature_menu)
    marker_overlay.register()


def unregister() -> None:
    marker_overlay.unregister()
    bpy.types.VIEW3D_MT_object.remove(object_menu.draw_in_object_menu)
    bpy.types.VIEW3D_MT_edit_armature.remove(rig_panel.draw_in_armature_menu)
    _unregister_classes()
