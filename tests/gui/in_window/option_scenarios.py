"""Each press obeys the sidebar as it then stands. Each function is a test."""

from unittest.mock import patch

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import resting_worker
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
    demo_pair,
    finish_match,
    in_viewport,
    invoke,
    press,
    search,
    split_demo_pair,
    start_match,
)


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
