"""What a user does in the window. Each function is a test, and starts from the demo pair."""

from unittest.mock import patch

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match, resting_worker
from panel_options import (
    PARAMETERS,
    RIG,
    TRANSFER,
    last_call,
    marker_count,
    options_of,
    shown_colors,
)
from window import (
    assert_ends_without_result,
    assert_no_trace_of,
    click,
    count_timer_events,
    demo_pair,
    drag,
    finish_match,
    in_viewport,
    inner_vertex,
    invoke,
    on_screen,
    press,
    search,
    split_demo_pair,
    start_match,
    until,
    visible_vertex,
    window,
)


def match_from_the_search_menu_shows_progress_and_can_be_undone():
    yield from search("LBO Match Match")
    worker, seen = background_match.current.worker, []
    while background_match.current:
        seen.append((background_match.current.fraction, background_match.current.stage))
        yield
    fractions, stages = zip(*seen, strict=True)
    assert len(set(stages)) >= 3 and list(fractions) == sorted(fractions), seen
    assert demo_pair()[1].lbo_match.confidence >= 0.5

    bpy.context.scene.lbo_match.show_lines = True
    yield from press("Z", ctrl=True)
    assert resting_worker.current is worker
    resting_worker.dismiss()
    yield from assert_ends_without_result(worker)


def corrections_go_to_the_same_worker_which_leaves_after_a_while():
    worker = start_match()
    yield from finish_match()
    with patch.object(resting_worker, "REST_SECONDS", 0.5):
        invoke(bpy.ops.lbo_match.swap_sides)
        assert background_match.current.worker is worker
        yield from finish_match()
    assert demo_pair()[1].lbo_match.mirrored
    yield from until(lambda: resting_worker.current is None)
    assert_no_trace_of(worker)


def a_resting_worker_that_has_died_is_replaced_and_leaves_with_the_file():
    first = start_match()
    yield from finish_match()
    first.process.kill()
    first.process.wait()
    second = start_match()
    yield from finish_match()
    assert second is not first and demo_pair()[1].lbo_match.confidence >= 0.5
    assert_no_trace_of(first)
    bpy.ops.wm.read_homefile()
    yield from assert_ends_without_result(second)


def markers_go_with_their_target_and_return_with_it():
    def markers():
        return sorted(obj.name for obj in bpy.context.scene.objects if "LBO Marker" in obj.name)

    yield from search("LBO Match Match")
    yield from until(lambda: not background_match.current)
    before, target = markers(), demo_pair()[1]
    assert before
    for obj in bpy.context.scene.objects:
        obj.select_set(obj == target)
    yield from press("DEL")
    yield from until(lambda: not markers())
    for _ in range(2):
        yield from press("Z", ctrl=True)
        yield from until(lambda: markers() == before)
        yield from press("Z", ctrl=True, shift=True)
        yield from until(lambda: not markers())


def escape_cancels():
    # The plain pair can be done before the key arrives.
    demo_pair()[1].modifiers.new("Subdivision", "SUBSURF").levels = 3
    demo_pair()[1].display_type = "BOUNDS"  # Drawing it in software would outlast the match.
    worker = start_match()
    yield from until(lambda: background_match.current.fraction > 0)
    yield from press("ESC")
    assert background_match.current is None
    assert worker.process.returncode not in (0, None)
    yield from assert_ends_without_result(worker)


def a_killed_worker():
    worker = start_match()
    worker.process.kill()
    yield from assert_ends_without_result(worker)


def a_temporary_file_that_windows_will_not_delete():
    worker = start_match()
    assert (yield from count_timer_events()) > 0
    with patch("os.unlink", side_effect=PermissionError(13, "Access is denied")):
        yield from press("ESC")
    assert worker.log.exists()
    assert (yield from count_timer_events()) == 0
    assert not window().modal_operators


def a_deleted_target():
    worker = start_match()
    bpy.data.objects.remove(demo_pair()[1])
    yield from assert_ends_without_result(worker)


def an_edited_source():
    worker = start_match()
    demo_pair()[0].data.vertices.add(1)
    yield from finish_match()
    resting_worker.dismiss()  # The edit shows only when the result comes in.
    yield from assert_ends_without_result(worker)


def an_undo():
    yield from press("H")
    yield from press("H", alt=True)
    worker = start_match()
    yield from press("Z", ctrl=True)
    assert background_match.current is None
    yield from assert_ends_without_result(worker)


def opening_another_file():
    worker = start_match()
    bpy.ops.wm.read_homefile()
    yield from assert_ends_without_result(worker)


def disabling_the_add_on():
    worker, package = start_match(), background_match.__name__.partition(".lbo_match_addon")[0]
    bpy.ops.preferences.addon_disable(module=package)
    assert_no_trace_of(worker)
    yield from press("LEFT_SHIFT")
    bpy.ops.preferences.addon_enable(module=package)
    yield from assert_ends_without_result(worker)


def the_cancel_button():
    worker = start_match()
    invoke(bpy.ops.lbo_match.cancel)
    yield from assert_ends_without_result(worker)


def renaming_and_moving_do_not_disturb_a_match():
    source, target = demo_pair()
    start_match()
    target.name, target.location.z = "Renamed", 1
    yield from finish_match()
    assert target.lbo_match.source == source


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


def every_option_of_transfer_and_rig_target_counts_from_the_next_press():
    scene = bpy.context.scene
    start_match()
    yield from finish_match()
    for name, settings, changes in (
        ("transfer", scene.lbo_match_transfer, TRANSFER),
        ("rig", scene.lbo_match_rigging, RIG),
    ):
        assert set(changes) == options_of(settings)
        button = getattr(bpy.ops.lbo_match, name)
        first = {option: getattr(settings, option) for option in changes}
        invoke(button)
        for option, value in *changes.items(), *reversed(first.items()):
            assert getattr(settings, option) != value
            setattr(settings, option, value)
            assert invoke(button) == {"FINISHED"}
            for each in changes:
                assert getattr(last_call(name), each) == getattr(settings, each), (option, each)
            yield


def every_option_of_match_counts_from_the_next_press():
    settings, tried = bpy.context.scene.lbo_match, {*PARAMETERS, "show_lines"}
    with patch.object(resting_worker, "employ", wraps=resting_worker.employ) as employ:
        for option, value in ("show_lines", True), *PARAMETERS.items():
            setattr(settings, option, value)
            start_match()
            yield from finish_match()
            job = employ.call_args.args[0]
            assert option == "show_lines" or {**job.options, "method": job.method}[option] == value
    assert (demo_pair()[1].lbo_match.method, shown_colors()) == ("PAPER", "LBO_01")

    settings.method = "AUTO"
    for option, value, is_obeyed in (
        ("marker_count", 3, lambda: marker_count() == 6),
        ("show", "CONFIDENCE", lambda: shown_colors() == "LBO_Confidence"),
        ("function", 3, lambda: shown_colors() == "LBO_03"),
        ("before_matching", True, lambda: shown_colors() == "LBO_03"),
    ):
        setattr(settings, option, value)
        start_match()
        yield from finish_match()
        assert is_obeyed() and demo_pair()[1].lbo_match.method == "AUTO", option
        tried.add(option)

    invoke(bpy.ops.lbo_match.clear)
    (source, other_source), (target, other_target) = split_demo_pair()
    for option, value, pair in (
        ("source", source, (source.parent, target.parent)),
        ("whole_source", False, (source, target.parent)),
        ("target", other_target, (source, target.parent)),
        ("whole_target", False, (source, other_target)),
        ("source", other_source, (other_source, other_target)),
    ):
        setattr(settings, option, value)
        start_match()
        yield from finish_match()
        assert pair[1].lbo_match.source == pair[0], option
        tried.add(option)
    assert tried == options_of(settings)


def a_change_of_mind_brings_uvs_and_a_walk_and_replaces_an_edited_rig():
    scene, (source, target) = bpy.context.scene, demo_pair()
    start_match()
    yield from finish_match()
    for scene.lbo_match_transfer.uv_maps in False, True:
        yield from search("LBO Match Transfer Across")
        assert len(target.data.uv_layers) == scene.lbo_match_transfer.uv_maps

    source.select_set(False)
    invoke(bpy.ops.lbo_match.add_template, kind="QUADRUPED")
    start_match()
    yield from finish_match()
    for scene.lbo_match_rigging.actions in False, True:
        yield from search("LBO Match Rig Target")
        animation = target.find_armature().animation_data
        assert bool(animation and animation.action) == scene.lbo_match_rigging.actions
    assert "Demo Target Rig.001" not in bpy.data.objects

    edited = target.find_armature()
    edited["notes"] = "mine"
    for scene.lbo_match_rigging.replace in False, True:
        yield from search("LBO Match Rig Target")
        yield from press("ESC")  # Closes the message.
        assert (target.find_armature() != edited) == scene.lbo_match_rigging.replace
    assert edited.users_collection


def a_script_gets_the_defaults_and_neither_the_panel_nor_the_last_press():
    start_match()
    yield from finish_match()
    bpy.context.scene.lbo_match_transfer.uv_maps = True
    invoke(bpy.ops.lbo_match.transfer)
    layers = demo_pair()[1].data.uv_layers
    layers.remove(layers[0])
    with in_viewport():
        bpy.ops.lbo_match.transfer("EXEC_DEFAULT", True)
    assert not demo_pair()[1].data.uv_layers


def adjust_last_operation_keeps_what_the_panel_gave():
    start_match()
    yield from finish_match()
    yield from search("LBO Match Match")  # An undo step to go back to.
    yield from finish_match()
    bpy.context.scene.lbo_match_transfer.uv_maps = True
    yield from search("LBO Match Transfer Across")
    bpy.context.window_manager.operators[-1].materials = True
    with in_viewport():
        bpy.ops.ed.undo_redo()
    yield
    assert demo_pair()[1].data.uv_layers and demo_pair()[1].data.materials
