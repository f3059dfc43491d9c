"""A user's hands. Steps are generators: Blender handles events and redraws at each `yield`."""

import time

import bmesh
import bpy
import numpy as np
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.add_face_shapes import TEMPLATE
from bpy_extras.view3d_utils import location_3d_to_region_2d

TICK_SECONDS = 0.05
PATIENCE_SECONDS = 120
CUT_MARGIN = 0.3  # A click nearer than this to where a creature was split may hit the other half.


def play(steps):
    """Run a generator to its end, and quit."""

    def tick():
        finished = True
        try:
            finished = next(steps, "end") == "end"
        finally:
            if finished:
                with in_viewport():
                    bpy.ops.wm.quit_blender()
        return None if finished else TICK_SECONDS

    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.use_save_prompt = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.system.viewport_aa = "OFF"  # It is slow without a graphics card.
    bpy.app.timers.register(tick, first_interval=1, persistent=True)


def window():
    return bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def region(kind="WINDOW"):
    return next(each for each in viewport().regions if each.type == kind)


def in_viewport():
    return bpy.context.temp_override(window=window(), area=viewport(), region=region())


def invoke(operator, **properties):
    with in_viewport():
        return operator("INVOKE_DEFAULT", True, **properties)


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        yield


def count_timer_events(seconds=0.5):
    """Every modal operator hears the timers of its window, whoever has added them."""
    kinds = []

    class Listener(bpy.types.Operator):
        bl_idname, bl_label = "test.listen", "Listen"

        def invoke(self, context, event):
            context.window_manager.modal_handler_add(self)
            return {"RUNNING_MODAL"}

        def modal(self, context, event):
            kinds.append(event.type)
            return {"CANCELLED"} if event.type == "F19" else {"PASS_THROUGH"}

    bpy.utils.register_class(Listener)
    invoke(bpy.ops.test.listen)
    end = time.monotonic() + seconds
    yield from until(lambda: time.monotonic() > end)
    yield from press("F19")
    bpy.utils.unregister_class(Listener)
    return kinds.count("TIMER")


def event(kind, value, at=None, **modifiers):
    x, y = at or (region().x + 200, region().y + 100)
    window().event_simulate(kind, value, x=round(x), y=round(y), **modifiers)


def press(key, at=None, **modifiers):
    event("MOUSEMOVE", "NOTHING", at)
    yield
    event(key, "PRESS", at, **modifiers)
    event(key, "RELEASE", at, **modifiers)
    yield
    yield


def click(at):
    yield from press("LEFTMOUSE", at)


def drag(start, end):
    for kind, value, at in (
        ("MOUSEMOVE", "NOTHING", start),
        ("LEFTMOUSE", "PRESS", start),
        ("MOUSEMOVE", "NOTHING", end),
        ("LEFTMOUSE", "RELEASE", end),
    ):
        event(kind, value, at)
        yield
    yield


def search(text):
    yield from press("F3")
    for letter in text:
        event("A", "PRESS", unicode=letter)
    yield
    yield from press("RET")


def on_screen(point):
    x, y = location_3d_to_region_2d(region(), region().data, point)
    return region().x + x, region().y + y


def visible_vertex(obj):
    """The number and place of the vertex nearest to the eye, which nothing can hide."""
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    eye = region().data.view_matrix.inverted().translation
    points = [obj.matrix_world @ vertex.co for vertex in mesh.vertices]
    return min(enumerate(points), key=lambda item: (item[1] - eye).length)


def open_sidebar():
    viewport().spaces.active.show_region_ui = True
    yield from until(lambda: region("UI").active_panel_category != "UNSUPPORTED")
    region("UI").active_panel_category = "LBO Match"
    region("UI").tag_redraw()
    yield


def start_afresh():
    """An empty file but for the demo pair, with the sidebar open so that it is drawn throughout."""
    yield from press("ESC")
    bpy.ops.wm.read_homefile(use_empty=True)
    yield
    bpy.context.window_manager.lbo_match_job = "MATCH"
    yield from open_sidebar()
    invoke(bpy.ops.lbo_match.add_demo_pair)
    yield


def split_demo_pair():
    """Two meshes each: the source's under its armature, and the target's under an empty."""
    root = bpy.data.objects.new("Figure", None)
    bpy.context.scene.collection.objects.link(root)
    demo_pair()[1].parent = root
    halves = []
    for obj in demo_pair():
        half = obj.copy()
        half.data = obj.data.copy()
        obj.users_collection[0].objects.link(half)
        for piece, is_front in (obj, True), (half, False):
            editable = bmesh.new()
            editable.from_mesh(piece.data)
            gone = [
                face for face in editable.faces if (face.calc_center_median().y < 0) != is_front
            ]
            bmesh.ops.delete(editable, geom=gone, context="FACES")
            editable.to_mesh(piece.data)
        halves.append([obj, half])
    return halves


def inner_vertex(obj):
    """The number and place of the vertex that looks most squarely at the eye, and is not hidden."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    eye, matrix = region().data.view_matrix.inverted().translation, obj.matrix_world
    facing = {}
    for vertex in obj.evaluated_get(depsgraph).data.vertices:
        point = matrix @ vertex.co
        sight = (point - eye).normalized()
        _, hit, _, _, owner, _ = bpy.context.scene.ray_cast(depsgraph, eye, sight)
        if owner == obj and (hit - point).length < 1e-3 and abs(vertex.co.y) > CUT_MARGIN:
            facing[vertex.index] = sight.dot(matrix.to_3x3() @ vertex.normal), point
    index = min(facing, key=lambda index: facing[index][0])
    return index, facing[index][1]


def demo_pair():
    return bpy.data.objects["Demo Source"], bpy.data.objects["Demo Target"]


def start_match():
    """Returns the worker."""
    assert invoke(bpy.ops.lbo_match.match) == {"RUNNING_MODAL"}
    return background_match.current.worker


def finish_match():
    yield from until(lambda: not window().modal_operators)


def assert_no_trace_of(worker):
    assert background_match.current is None
    assert worker.process.poll() is not None
    assert not worker.home.exists()


def assert_ends_without_result(worker):
    yield from until(lambda: background_match.current is None)
    yield from press("LEFT_SHIFT")
    assert_no_trace_of(worker)
    assert not window().modal_operators
    assert not any(obj.is_property_set("lbo_match") for obj in bpy.data.objects)
    assert not any(mesh.color_attributes for mesh in bpy.data.meshes)
    assert "LBO Markers" not in bpy.data.collections


def empty_the_scene():
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.collections, *bpy.data.actions])


def add_bare_biped():
    """Alone in the scene, selected, and filling the view from the front."""
    empty_the_scene()
    invoke(bpy.ops.lbo_match.add_template, kind="BIPED")
    body = bpy.data.objects["Biped"]
    bpy.data.batch_remove([body.parent, *bpy.data.actions])
    body.modifiers.clear()
    body.vertex_groups.clear()
    bpy.context.view_layer.update()
    select(body)
    with in_viewport():
        bpy.ops.view3d.view_axis(type="FRONT")
        bpy.ops.view3d.view_selected()
        bpy.ops.ed.undo_push(message="Bare")
    return body


def accept_file_browser(**fields):
    """Fill in the one that is opening, and press its button."""
    yield from until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield
    browser = bpy.context.window_manager.windows[1]
    area = browser.screen.areas[0]
    for name, value in fields.items():
        setattr(area.spaces.active.params, name, value)
    yield
    with bpy.context.temp_override(window=browser, area=area):
        bpy.ops.file.execute()
    yield from until(lambda: len(bpy.context.window_manager.windows) == 1)
    yield


def add_head(name, x):
    """The head that Add Face Shapes takes its keys from, without them."""
    with np.load(TEMPLATE) as saved:
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(saved["vertices"].tolist(), [], saved["faces"].tolist())
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    obj.location = x, 10, 0
    return obj


def select(*objects):
    """The last one is active."""
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1]
