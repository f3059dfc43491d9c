"""What the user sees: the sidebar, the menus, and what is drawn over the viewport."""

import bpy

from . import bone_pair_list, corrections, marker_gizmos, marker_overlay, object_menu, sidebar

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        sidebar.LBO_MATCH_PT_main,
        bone_pair_list.LBO_MATCH_UL_bone_pairs,
        corrections.LBO_MATCH_UL_landmarks,
        object_menu.LBO_MATCH_MT_object,
        marker_gizmos.LBO_MATCH_GGT_rig_markers,
    )
)


def register() -> None:
    _register_classes()
    bpy.types.WindowManager.lbo_match_job = sidebar.job_property()
    bpy.types.VIEW3D_MT_object.append(object_menu.draw_in_object_menu)
    bpy.types.VIEW3D_MT_edit_armature.append(object_menu.draw_in_armature_menu)
    marker_overlay.register()


def unregister() -> None:
    marker_overlay.unregister()
    bpy.types.VIEW3D_MT_object.remove(object_menu.draw_in_object_menu)
    bpy.types.VIEW3D_MT_edit_armature.remove(object_menu.draw_in_armature_menu)
    del bpy.types.WindowManager.lbo_match_job
    _unregister_classes()
