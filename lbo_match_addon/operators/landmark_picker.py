"""The mouse while landmarks are picked: click a point on each side, or drag a marker."""

from typing import Any

from bpy.types import Area, Context, Event, Object, Region
from bpy_extras import view3d_utils
from mathutils import Vector

from ..actions.part_views import PartView
from ..actions.resting_worker import foresee_landmarks
from ..scene import points_in_view
from ..scene.character import Character, Spot
from ..scene.picking import Hit, cast_ray, character_under, keep_as_landmarks, spot_at
from ..scene.stored_landmarks import add_landmarks
from ..scene.viewport import redraw
from ..user_error import UserError

GRAB_PIXELS = 10  # How near a marker a press grabs it, and how far it must move to be a drag.
EXITS = ("ESC", "RET", "NUMPAD_ENTER", "RIGHTMOUSE")
# All else is held back, so that the objects cannot be deleted, edited or undone meanwhile.
NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD_", "NDOF_", "MOUSE", "HOME", "TIMER")


class Picker:
    def __init__(
        self,
        context: Context,
        source: Character,
        target: Character,
        views: dict[Character, PartView],
    ) -> None:
        """With `views`, the viewport goes to whichever side needs the next click."""
        if context.area is None or context.area.type != "VIEW_3D":
            raise UserError("Pick landmarks in a 3D Viewport")
        self.area: Area = context.area
        self.source, self.target = source, target
        self.first: tuple[Character, Spot] | None = None
        self.grabbed: Object | None = None
        self.pressed_at: Vector | None = None
        self.has_changed, self._views = False, views
        self._look_at(target)
        context.window.cursor_modal_set("EYEDROPPER")
        self._prompt(context)

    def handle(self, context: Context, event: Event) -> set[Any]:
        """What the modal operator should return for this event."""
        is_press = event.value == "PRESS"
        if event.type in EXITS and is_press:
            return self.close(context)
        region = self._region_under(event)
        if event.type == "LEFTMOUSE" and is_press and region is None:
            return self.close(context) | {"PASS_THROUGH"}
        if event.type == "LEFTMOUSE" and event.alt:  # Orbits with an emulated middle button.
            return {"PASS_THROUGH"}
        if region is not None and event.type in ("LEFTMOUSE", "MOUSEMOVE"):
            mouse = Vector((event.mouse_x - region.x, event.mouse_y - region.y))
            try:
                self._track(context, event, region, mouse)
            finally:
                self._prompt(context)
        elif event.type == "LEFTMOUSE":
            self.grabbed = self.pressed_at = None
        return {"PASS_THROUGH" if event.type.startswith(NAVIGATION) else "RUNNING_MODAL"}

    def close(self, context: Context) -> set[Any]:
        points_in_view.pending = None
        context.window.cursor_modal_restore()
        self.area.header_text_set(None)
        redraw(context)
        return {"FINISHED" if self.has_changed else "CANCELLED"}

    def _track(self, context: Context, event: Event, region: Region, mouse: Vector) -> None:
        if event.type == "LEFTMOUSE" and event.value == "PRESS":
            self.pressed_at = mouse
            self.grabbed = None if self.first else self._marker_at(context, region, mouse)
            return
        if self.pressed_at is None:
            return
        dragged = self.grabbed if (mouse - self.pressed_at).length > GRAB_PIXELS else None
        hit = _front_hit(self._side_of(dragged), region, mouse) if dragged else None
        if event.type == "MOUSEMOVE":
            if self.grabbed:
                points_in_view.pending = (hit.point, "") if hit else None
        elif event.value == "RELEASE":
            self.grabbed = self.pressed_at = None
            if dragged:
                self._drop(dragged, hit)
            else:
                self._click(region, mouse)

    def _drop(self, marker: Object, hit: Hit | None) -> None:
        points_in_view.pending = None
        if hit is None:
            raise UserError(f'Drop the marker on "{self._side_of(marker).name}"')
        keep_as_landmarks(self.source, self.target, {marker: hit})
        self._note_change()

    def _click(self, region: Region, mouse: Vector) -> None:
        sides = self.source, self.target
        hits = {side: hit for side in sides if (hit := _front_hit(side, region, mouse))}
        if not hits:
            raise UserError(f'Click on "{self.source.name}" or "{self.target.name}"')
        # Where the two overlap, a click goes to the one that still needs its point.
        picked = self.first[0] if self.first else None
        side = min(hits, key=lambda side: (side == picked, _depth(region, hits[side])))
        spot = spot_at(hits[side])
        if self.first is None or side == picked:
            self.first = side, spot
            points_in_view.pending = hits[side].point, "New"
            self._look_at(self.target if side == self.source else self.source)
            return
        spots = dict([self.first, (side, spot)])
        add_landmarks(self.source, self.target, [(spots[self.source], spots[self.target])])
        self.first = points_in_view.pending = None
        self._look_at(self.target)
        self._note_change()

    def _look_at(self, side: Character) -> None:
        if side in self._views:
            self._views[side].show(self.area)

    def _note_change(self) -> None:
        self.has_changed = True
        foresee_landmarks(self.source, self.target)

    def _side_of(self, marker: Object) -> Character | None:
        return character_under(marker, self.source, self.target)

    def _marker_at(self, context: Context, region: Region, mouse: Vector) -> Object | None:
        distances = {}
        for marker in points_in_view.visible_markers(context):
            center = marker.matrix_world.translation
            point = view3d_utils.location_3d_to_region_2d(region, region.data, center)
            if point and self._side_of(marker):
                distances[marker] = (point - mouse).length
        nearest = min(distances, key=distances.__getitem__, default=None)
        reach = GRAB_PIXELS * context.preferences.system.ui_scale
        return nearest if nearest and distances[nearest] <= reach else None

    def _region_under(self, event: Event) -> Region | None:
        """The 3D view under the mouse, unless a sidebar or a header lies over it."""
        under = [
            region
            for region in self.area.regions
            if 0 <= event.mouse_x - region.x < region.width
            and 0 <= event.mouse_y - region.y < region.height
        ]
        return under[0] if [region.type for region in under] == ["WINDOW"] else None

    def _prompt(self, context: Context) -> None:
        step = "Click a point on either side, or drag a wrong marker to its place"
        if self.first:
            other = self.target if self.first[0] == self.source else self.source
            step = f'Click the same point on "{other.name}"'
        self.area.header_text_set(f"{step}. Enter, Esc or right-click to finish")
        redraw(context)


def _front_hit(character: Character, region: Region, mouse: Vector) -> Hit | None:
    hits = filter(None, (_hit(mesh, region, mouse) for mesh in character.members))
    return min(hits, key=lambda hit: _depth(region, hit), default=None)


def _hit(obj: Object, region: Region, mouse: Vector) -> Hit | None:
    view = region.data
    direction = view3d_utils.region_2d_to_vector_3d(region, view, mouse)
    origin = view3d_utils.region_2d_to_origin_3d(region, view, mouse.to_tuple())
    if not view.is_perspective:
        # The origin is at the far clipping distance, where single precision is too coarse.
        center = obj.matrix_world @ Vector(obj.bound_box[0]).lerp(obj.bound_box[6], 0.5)
        origin = view3d_utils.region_2d_to_location_3d(region, view, mouse, center)
        origin -= direction * obj.dimensions.length
    return cast_ray(obj, origin, direction)


def _depth(region: Region, hit: Hit) -> float:
    return -(region.data.view_matrix @ hit.point).z
