"""Mirror, on a striding person whose two sides have different vertices."""

from functools import cache

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.demo.biped import biped
from bl_ext.user_default.lbo_match.core.demo.skeleton import skinned

from .. import scenes
from ..planted import add_group, add_key, key_offsets, weights
from ..whole_file import differences, whole_file

model = cache(lambda: biped(2500))


def near(x, z, reach=0.12):
    """(n,) a soft patch around that place of the body at rest."""
    return np.clip(1.5 - np.hypot(model().rest[:, 0] - x, model().rest[:, 2] - z) / reach, 0, 1)


def bulge(side):
    """A swelling of that shin, forward, as it shows in the stride."""
    own, matrices = model(), model().skeleton.pose_matrices("stride")
    swollen = own.rest + np.outer(near(0.115 * side, 0.3, 0.05), (0, -0.03, 0))
    return skinned(swollen, own.weights, matrices) - own.posed("stride")


@pytest.fixture
def body():
    return scenes.mesh_object("Body", model().posed("stride"), model().faces)


@pytest.mark.parametrize(("side", "direction"), [(1, "LEFT_TO_RIGHT"), (-1, "RIGHT_TO_LEFT")])
def test_groups_and_keys_go_to_the_other_side_under_its_names(body, side, direction, capfd):
    own, other = ("Left", "Right")[::side]
    add_group(body, f"elbow.{own[0]}", near(0.46 * side, 1.44))
    add_group(body, f"elbow.{other[0]}", near(0, 0.5))
    add_group(body, "spine", near(0, 1.2) * (side * model().rest[:, 0] > -0.02))
    add_group(body, "holster", near(-0.11 * side, 0.6, 0.05))
    add_key(body, f"flex{own}", bulge(side)).slider_min = -1
    before = {name: weights(body, name) for name in (f"elbow.{own[0]}", "holster")}
    bpy.ops.lbo_match.mirror(target="Body", direction=direction)

    for name, truth in (f"elbow.{other[0]}", near(-0.46 * side, 1.44)), ("spine", near(0, 1.2)):
        assert np.abs(weights(body, name) - truth).sum() < 0.12 * truth.sum(), name
    assert all(np.array_equal(weights(body, name), each) for name, each in before.items())
    made, truth = key_offsets(body, f"flex{other}"), bulge(-side)
    assert np.linalg.norm(made - truth) < 0.3 * np.linalg.norm(truth)
    assert body.data.shape_keys.key_blocks[f"flex{other}"].slider_min == -1
    printed = capfd.readouterr().out
    assert "Good symmetry" in printed and '"holster": it lies on one side' in printed


def test_showing_the_symmetry_only_paints_twins_alike_until_it_is_cleared(body):
    add_group(body, "elbow.L", near(0.46, 1.44))
    bpy.ops.lbo_match.mirror(target="Body", vertex_groups=False, shape_keys=False)
    colors = scenes.colors(body, body.data.color_attributes.active_color_name)
    left, right, head = (
        colors[near(*at, 0.04) == 1].mean(axis=0) for at in ((0.6, 1.44), (-0.6, 1.44), (0.05, 1.7))
    )
    assert np.abs(left - right).max() < 0.03 < np.abs(left - head).max()
    assert body.vertex_groups.keys() == ["elbow.L"]
    assert bpy.context.scene.lbo_match_mirror.verdict().startswith("Good")
    bpy.ops.lbo_match.clear(target="Body")
    assert not body.data.color_attributes


def test_what_is_locked_or_has_an_empty_model_stays(body):
    for name, side in ("a.L", 1), ("a.R", 0), ("b.R", -1):
        add_group(body, name, near(0.46 * side, 1.44)).lock_weight = name == "a.R"
    body.vertex_groups.new(name="b.L")
    before = [weights(body, name) for name in ("a.R", "b.R")]
    bpy.ops.lbo_match.mirror(target="Body")
    assert np.array_equal([weights(body, name) for name in ("a.R", "b.R")], before)


def test_half_a_body_is_refused_and_nothing_changes():
    own = model()
    is_kept = (own.rest[own.faces, 0] < 0.1).all(axis=1) & (own.rest[own.faces, 2] > 0.95).all(
        axis=1
    )
    is_kept |= (own.rest[own.faces, 0] < 0).all(axis=1)
    body = scenes.mesh_object("Body", own.rest, own.faces[is_kept])
    add_group(body, "elbow.L", near(0.1, 1.44))
    before = whole_file()
    with pytest.raises(RuntimeError, match="no two like sides"):
        bpy.ops.lbo_match.mirror(target="Body")
    assert differences(before, whole_file()) == []
