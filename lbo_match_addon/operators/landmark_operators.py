"""Add, remove and drag landmarks."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, RegionView3D
from mathutils import Matrix, Vector

from ..actions.resting_worker import foresee_landmarks
from ..scene.character import Character, Spot
from ..scene.choosing import find_object
from ..scene.records import all_markers, landmark_record
from ..user_error import UserError, check_vertices
from .face_operators import PARTS, part_name
from .operator_bases import ObjectNames, ReportingOperator


class LBO_MATCH_OT_add_landmark(ObjectNames, ReportingOperator):
    """Click a point on each side to pair them, or drag a wrong marker to its place"""

    bl_idname = "lbo_match.add_landmark"
    bl_label = "Pick Landmarks"
    bl_options = {"UNDO"}

    source_vertex: IntProperty(
        name="Source Vertex", description="The source's vertex", default=-1, options={"SKIP_SAVE"}
    )
    target_vertex: IntProperty(
        name="Target Vertex", description="The target's vertex", default=-1, options={"SKIP_SAVE"}
    )
    source_mesh: StringProperty(
        name="Source Mesh",
        description="The character's mesh that has the vertex. If empty, it counts through all",
        options={"SKIP_SAVE"},
    )
    target_mesh: StringProperty(
        name="Target Mesh",
        description="The character's mesh that has the vertex. If empty, it counts through all",
        options={"SKIP_SAVE"},
    )

    part: EnumProperty(
        name="Part",
        description="Where to pick. The view goes to this part of each side in turn",
        items=(("ANY", "Anywhere", "Leave the view as it is", 3), *PARTS),
        default="ANY",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def run(self, context: Context) -> None:
        from ..scene.stored_landmarks import add_landmarks

        source, target = self.pair(context)
        on_source = _named_spot(source, self.source_mesh, self.source_vertex)
        on_target = _named_spot(target, self.target_mesh, self.target_vertex)
        add_landmarks(source, target, [(on_source, on_target)])
        foresee_landmarks(source, target)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if bpy.app.background or self.properties.is_property_set("source_vertex"):
            return self.execute(context)
        from ..actions.part_views import part_views
        from .landmark_picker import Picker

        try:
            if self.part == "ANY":
                self._picker = Picker(context, *self.pair(context), {})
            else:
                views = part_views(self.matched_target(context), part_name(self.part))
                source, target = views
                self._picker = Picker(context, source, target, views)
        except UserError as error:
            return self.refuse(error)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        try:
            return self._picker.handle(context, event)
        except UserError as error:
            self.report({"WARNING"}, str(error))
            return {"RUNNING_MODAL"}
        except ReferenceError:  # An object was removed from another window, or by a script.
            return self._picker.close(context)

    def cancel(self, context: Context) -> None:
        self._picker.close(context)


class LBO_MATCH_OT_remove_landmark(ObjectNames, ReportingOperator):
    """Remove the selected landmark pair"""

    bl_idname = "lbo_match.remove_landmark"
    bl_label = "Remove Landmark"
    bl_options = {"UNDO"}

    index: IntProperty(
        name="Index",
        description="Which pair, counted from 0. If negative, the one selected in the list",
        default=-1,
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        from ..scene.stored_landmarks import stored_pairs, write_landmarks

        source, target = self.pair(context)
        record = landmark_record(source.root, target.root)
        index = record.active_index if record and self.index < 0 else self.index
        if record is None or not 0 <= index < len(record.pairs):
            raise UserError("There is no such landmark. Select one in the list")
        pairs = stored_pairs(source, target)
        del pairs[index]
        if not all(pairs):
            self.report({"WARNING"}, "Other landmarks went too, because the topology has changed")
        write_landmarks(source, target, [pair for pair in pairs if pair])
        foresee_landmarks(source, target)


class LBO_MATCH_OT_keep_markers(ObjectNames, ReportingOperator):
    """Turn each marker that you have moved, and its partner, into a landmark pair"""

    bl_idname = "lbo_match.keep_markers"
    bl_label = "Keep Moved Markers"
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        from ..scene.picking import character_under, keep_as_landmarks, landing_place

        source, target = self.pair(context)
        context.view_layer.update()
        moved = {
            marker: character
            for marker in all_markers(context.scene.objects)
            if marker.location.length > 0 and (character := character_under(marker, source, target))
        }
        if not moved:
            raise UserError("No marker has been moved. Select a wrong one and move it with G")
        view = getattr(context.space_data, "region_3d", None)
        hits = {
            marker: landing_place(
                marker, character, view and _line_of_sight(view, marker.matrix_world)
            )
            for marker, character in moved.items()
        }
        keep_as_landmarks(source, target, hits)
        foresee_landmarks(source, target)
        self.report({"INFO"}, "Kept as landmarks. Match again to use them")


def _named_spot(character: Character, mesh_name: str, vertex: int) -> Spot:
    if not mesh_name:
        check_vertices(character.name, character.vertex_count, [vertex])
        return character.spot(vertex)
    mesh = find_object(mesh_name)
    if mesh not in character.members:
        raise UserError(f'"{mesh_name}" is no part of "{character.name}". Name one of its meshes')
    return Spot(mesh, vertex)


def _line_of_sight(view: RegionView3D, placement: Matrix) -> Vector:
    if view.is_perspective:
        return (placement.translation - view.view_matrix.inverted().translation).normalized()
    return view.view_rotation @ Vector((0, 0, -1))
