"""A match in the background, and all that can happen to it. Each function is a test."""

from unittest.mock import patch

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match, resting_worker
from window import (
    assert_ends_without_result,
    assert_no_trace_of,
    count_timer_events,
    demo_pair,
    finish_match,
    invoke,
    press,
    search,
    start_match,
    until,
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
