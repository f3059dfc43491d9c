"""What the user sees: the sidebar, the Object menu, and what is drawn over the viewport."""

import bpy

from . import details, menu, overlay, panel

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        panel.LBO_MATCH_PT_main,
        details.LBO_MATCH_UL_landmarks,
        details.LBO_MATCH_PT_corrections,
        details.LBO_MATCH_PT_eigenfunctions,
        details.LBO_MATCH_PT_parameters,
        details.LBO_MATCH_PT_files,
        menu.LBO_MATCH_MT_object,
    )
)


def register() -> None:
    _register_classes()
    bpy.types.VIEW3D_MT_object.append(menu.draw_in_object_menu)
    overlay.register()


def unregister() -> None:
    overlay.unregister()
    bpy.types.VIEW3D_MT_object.remove(menu.draw_in_object_menu)
    _unregister_classes()
