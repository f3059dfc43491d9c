"""The Object > LBO Match menu, which also puts the operators in the search menu."""

from bpy.types import Context, Menu

from ..scene.armatures import fitted_rig

GROUPS = (
    ("match", "transfer", "bake", "fit", "refit", "mirror"),
    ("auto_rig", "rig", "update_weights", "add_template"),
    ("retarget", "add_clips", "export_character"),
    ("add_face_shapes", "frame_part"),
    ("add_landmark", "remove_landmark", "keep_markers", "next_candidate", "swap_sides"),
    ("import_map", "export_map"),
    ("add_demo_pair", "clear"),
)


class LBO_MATCH_MT_object(Menu):
    bl_label = "LBO Match"
    bl_description = "Match meshes in different poses, and transfer data between them"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        for group in GROUPS:
            if group != GROUPS[0]:
                self.layout.separator()
            for name in group:
                self.layout.operator(f"lbo_match.{name}")


def draw_in_object_menu(menu: Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("LBO_MATCH_MT_object")


def draw_in_armature_menu(menu: Menu, context: Context) -> None:
    """Joints are moved in Edit Mode, which has no Object menu."""
    if fitted_rig(context.active_object):
        menu.layout.separator()
        menu.layout.operator("lbo_match.update_weights", icon="MOD_VERTEX_WEIGHT")
