"""What a user does with faces. Each function is a test."""

import bpy
from panel_options import last_call, options_of
from window import add_head, click, finish_match, invoke, press, region, search, select, start_match


def the_search_menu_adds_face_shapes_with_the_panel_s_options():
    select(head := add_head("Head", 0))
    settings = bpy.context.scene.lbo_match_face
    assert options_of(settings) == {"replace", "strength"}
    settings.replace, settings.strength = True, 0.5
    yield from search("Add Face Shapes")
    assert len(head.data.shape_keys.key_blocks) == 53
    assert last_call("add_face_shapes").replace and last_call("add_face_shapes").strength == 0.5


def picking_on_a_face_takes_the_view_to_each_side_in_turn():
    source, target = add_head("Source", -1), add_head("Target", 1)
    target.scale.z = 1.1
    select(target, source)
    start_match()
    yield from finish_match()
    target.lbo_match.parts["face"].value = 0.2  # So that the panel draws its row.
    view, area = region().data, region()
    middle = area.x + area.width / 2, area.y + area.height / 2
    assert invoke(bpy.ops.lbo_match.frame_part, part="FACE") == {"FINISHED"}
    assert abs(view.view_location.x - 1) < 0.02 and view.view_distance < 0.5
    invoke(bpy.ops.lbo_match.add_landmark, part="FACE")
    for side in -1, 1:
        yield from click(middle)
        assert abs(view.view_location.x - side) < 0.02
    yield from press("RET")
    (pair,) = target.lbo_match_landmarks.pairs
    vertices = source.data.vertices
    assert (vertices[pair.source_vertex].co - vertices[pair.target_vertex].co).length < 0.02
