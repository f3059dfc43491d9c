"""Choosing characters and landmarks in the viewport. Each function is a test."""

import bpy
from window import (
    assert_ends_without_result,
    click,
    demo_pair,
    drag,
    finish_match,
    inner_vertex,
    invoke,
    on_screen,
    press,
    search,
    split_demo_pair,
    start_match,
    visible_vertex,
)


def picking_landmarks():
    source, target = demo_pair()
    ends = [visible_vertex(source), visible_vertex(target)]
    invoke(bpy.ops.lbo_match.add_landmark)
    yield from click(None)  # Misses both meshes.
    for _, point in reversed(ends):
        yield from click(on_screen(point))
    yield from click(on_screen(ends[0][1]))  # Is left without a partner.
    yield from press("RET")
    pairs = target.lbo_match_landmarks.pairs
    assert [[each.source_vertex, each.target_vertex] for each in pairs] == [[i for i, _ in ends]]

    yield from press("Z", ctrl=True)
    assert not demo_pair()[1].is_property_set("lbo_match_landmarks")


def dragging_a_marker_and_matching_again():
    source, target = demo_pair()
    start_match()
    yield from finish_match()
    partner, marker = (bpy.data.objects[f"LBO Marker 01 {obj.name}"] for obj in (source, target))
    expected, (vertex, point) = partner.lbo_match_marker.vertex, visible_vertex(target)

    invoke(bpy.ops.lbo_match.add_landmark)
    yield from drag(on_screen(marker.matrix_world.translation), on_screen(point))
    yield from press("ESC")
    (pair,) = target.lbo_match_landmarks.pairs
    assert (pair.source_vertex, pair.target_vertex) == (expected, vertex)

    invoke(bpy.ops.lbo_match.remove_landmark)
    invoke(bpy.ops.lbo_match.swap_sides)
    yield from finish_match()
    assert target.lbo_match.mirrored


def two_clicks_match_whole_characters_for_landmarks_and_transfer():
    sources, targets = split_demo_pair()
    rig, figure = sources[0].parent, targets[0].parent
    yield from click(None)
    yield from click(on_screen(inner_vertex(targets[1])[1]))
    yield from press("LEFTMOUSE", on_screen(inner_vertex(sources[0])[1]), shift=True)
    selected = set(bpy.context.view_layer.objects.selected)
    assert selected == {targets[1], sources[0]}, selected
    start_match()
    yield from finish_match()
    assert figure.lbo_match.source == rig and figure.lbo_match.confidence >= 0.5
    assert all("LBO_Map" in obj.data.color_attributes for obj in (*sources, *targets))
    assert len(bpy.data.collections["LBO Markers"].objects) == 24

    bpy.context.scene.lbo_match.marker_count = 0
    ends = [(obj, *inner_vertex(obj)) for obj in (sources[1], targets[0])]
    invoke(bpy.ops.lbo_match.add_landmark)
    for _, _, point in ends:
        yield from click(on_screen(point))
    yield from press("RET")
    placed = [
        (each.parent, each.lbo_match_marker.vertex)
        for each in bpy.data.collections["LBO Markers"].objects
    ]
    assert placed == [(obj, vertex) for obj, vertex, _ in ends]

    invoke(bpy.ops.lbo_match.transfer)
    assert all(vertex.groups for obj in targets for vertex in obj.data.vertices)


def a_member_deleted_during_the_match():
    _, targets = split_demo_pair()
    yield
    worker = start_match()
    bpy.data.objects.remove(targets[1])
    yield from assert_ends_without_result(worker)


def a_template_rigs_the_selected_mesh_and_one_undo_takes_the_rig_back():
    source, target = demo_pair()
    source.select_set(False)
    bpy.context.view_layer.objects.active = target
    assert invoke(bpy.ops.lbo_match.add_template, kind="QUADRUPED") == {"FINISHED"}
    start_match()
    yield from finish_match()
    bpy.context.scene.lbo_match_rigging.actions = True
    yield from search("LBO Match Rig Target")
    assert demo_pair()[1].find_armature().animation_data.action.name == "Demo Target Quadruped Walk"

    yield from press("Z", ctrl=True)
    assert "Demo Target Rig" not in bpy.data.objects
    assert not demo_pair()[1].vertex_groups
