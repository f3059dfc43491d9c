"""The tutorials, step by step, and what the sidebar offers. Each function is a test."""

from pathlib import Path
from unittest.mock import patch

import bpy
from bl_ext.user_default.lbo_match.lbo_match_addon.ui.sidebar import JOBS
from bl_ext.user_default.lbo_match.lbo_match_addon.ui.widgets import section
from panel_options import shown_colors
from sidebar import buttons, follow, labels, press_button
from snapshot import snapshot
from window import add_bare_biped, demo_pair, empty_the_scene, invoke, select, start_afresh


def the_match_tutorial():
    empty_the_scene()
    yield from follow("match")
    assert shown_colors() == "LBO_02" and "Target Before Matching" in (yield from labels())
    yield from snapshot("match")


def the_transfer_tutorial():
    empty_the_scene()
    yield from follow("transfer")
    source, target = demo_pair()
    assert target.vertex_groups.keys() == source.vertex_groups.keys()
    assert target.data.uv_layers and target.active_material == source.active_material
    yield from snapshot("transfer", is_textured=True)


def the_rig_tutorial():
    add_bare_biped()
    yield from follow("rig")
    assert "Biped Glide" in bpy.data.actions and "Bone Pairs" in (yield from labels())
    assert b"Glide" in Path("exported", "Biped.glb").read_bytes()
    yield from start_afresh()
    empty_the_scene()
    yield from follow("rig", 1)
    rig = demo_pair()[1].find_armature()
    assert rig.animation_data.action.name == "Demo Target Quadruped Walk"
    bpy.context.scene.frame_set(8)
    yield from snapshot("rig")


def the_wrap_tutorial():
    empty_the_scene()
    yield from follow("wrap")
    source, fitted = demo_pair()[0], bpy.data.objects["Demo Target Fitted"]
    assert len(fitted.data.vertices) == len(source.data.vertices) and fitted.data.uv_layers
    assert "Demo Target Baked Base Color" in bpy.data.images
    yield from snapshot("wrap", is_textured=True, has_wires=True)


def each_job_offers_the_next_step_for_the_selection_and_draws_all_its_sections():
    def first_steps():
        """For each job, the first button below the tabs, but for the verdict's cross."""
        steps = []
        for bpy.context.window_manager.lbo_match_job in JOBS:
            shown = (yield from buttons())[len(JOBS) :]
            pressed = (each for each in shown if each.keys() & {"operator", "rna"})
            steps.append(next(filter(None, (each["draw_string"] for each in pressed))))
        return steps

    with patch.object(section, "__kwdefaults__", {"is_open": True}):
        yield from start_afresh()
        source, target = demo_pair()
        assert (yield from first_steps()) == 4 * ["Match"]
        source.select_set(False), target.select_set(False)
        assert (yield from first_steps()) == 4 * ["Add Demo Pair"]
        select(target)
        assert (yield from first_steps()) == ["Match", "Mirror", "Auto Rig", "Match"]
        select(source)
        assert (yield from first_steps()) == ["Match", "Mirror", "Add Clips\u2026", "Match"]
        select(target, source)
        yield from press_button("Match")
        steps = ["Show Eigenfunctions", "Transfer", "Rig Target", "Fit Source to Target"]
        assert (yield from first_steps()) == steps
        assert {"Eigenfunction", "Markers: 12"} <= set((yield from labels()))
        target.lbo_match.confidence = 0.3
        assert (yield from first_steps())[0].startswith("Try Next Candidate")
        assert "Swap Sides" in (yield from labels())
        invoke(bpy.ops.mesh.primitive_cube_add)
        assert (yield from first_steps())[3] == "Refit Garments"
