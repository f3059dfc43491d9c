"""What a user does with Bake and Mirror. Each function is a test."""

import bpy
from panel_options import options_of
from window import demo_pair, finish_match, invoke, press, search, select, start_match, viewport


def bake_takes_the_panel_s_options_stops_at_esc_and_is_one_undo_step():
    start_match()
    yield from finish_match()
    settings, before = bpy.context.scene.lbo_match_bake, bpy.data.images.keys()
    assert options_of(settings) == {"size", "unwrap"}
    settings.size, settings.unwrap = 8192, True
    assert invoke(bpy.ops.lbo_match.bake) == {"RUNNING_MODAL"}
    yield
    yield from press("ESC")
    yield from finish_match()
    assert bpy.data.images.keys() == before and not demo_pair()[1].data.uv_layers
    settings.size = 128
    yield from search("Bake Across")
    yield from finish_match()
    assert bpy.data.images["Demo Target Baked Base Color"].size[:] == (128, 128)
    yield from press("Z", ctrl=True)
    assert bpy.data.images.keys() == before and not demo_pair()[1].active_material


def mirror_takes_the_panel_s_options_and_shows_its_colors():
    target, settings = demo_pair()[1], bpy.context.scene.lbo_match_mirror
    select(target)
    assert options_of(settings) == {"vertex_groups", "shape_keys", "direction", "central"}
    settings.direction = "RIGHT_TO_LEFT"
    rump = [vertex.index for vertex in target.data.vertices if vertex.co.x < -0.2]
    target.vertex_groups.new(name="flank.R").add(rump, 1, "REPLACE")
    yield from search("Mirror Groups")
    assert target.vertex_groups.keys() == ["flank.R", "flank.L"]
    assert target.data.color_attributes.active_color_name == "LBO_Symmetry"
    assert viewport().spaces.active.shading.color_type == "VERTEX"
