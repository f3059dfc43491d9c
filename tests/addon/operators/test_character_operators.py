"""Matching and correcting characters of several meshes, whose true correspondence is known."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_summary import main_advice, repairs
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.stored_match import load_match
from mathutils import Matrix

from .. import scenes
from ..planted import dressed_sheets, layer, sheet
from ..scenes import GOOD_ERROR, colors, markers, objects, stored

NAMES = {"source": "Source", "target": "Target"}


@pytest.fixture(scope="module")
def characters_file(tmp_path_factory):
    bpy.ops.wm.read_homefile(use_empty=True)
    scenes.add_characters()
    scenes.match()
    path = tmp_path_factory.mktemp("characters") / "characters.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    return path


@pytest.fixture
def matched(characters_file, empty_file):
    bpy.ops.wm.open_mainfile(filepath=str(characters_file))
    return objects("Source", "Target")


def rest(character):
    return np.concatenate([layer(member, "rest") for member in character.members])


def map_error(root, sides=(1, 1, 1)):
    source, target, match = load_match(root)
    return np.linalg.norm(match.transfer(rest(source)) - rest(target) * sides, axis=1).mean()


def add_landmark(source_mesh, source_vertex, target_mesh, target_vertex):
    bpy.ops.lbo_match.add_landmark(
        **NAMES,
        source_mesh=source_mesh,
        source_vertex=source_vertex,
        target_mesh=target_mesh,
        target_vertex=target_vertex,
    )


def test_one_match_with_colors_on_every_mesh_and_one_set_of_markers(matched):
    source, target, match = load_match(matched[1])
    assert map_error(target.root) < GOOD_ERROR
    assert target.root.lbo_match.confidence >= 0.5
    assert not any(member.is_property_set("lbo_match") for member in target.members)
    painted = [
        np.concatenate([colors(each, "LBO_Map") for each in side.members])
        for side in (source, target)
    ]
    assert np.allclose(match.transfer(painted[0]), painted[1], atol=1e-5)

    ends = [
        {
            marker.lbo_match_marker.number: layer(member, "rest")[marker.parent_vertices[0]]
            for member in side.members
            for marker in markers(member)
        }
        for side in (source, target)
    ]
    assert len(bpy.data.collections["LBO Markers"].objects) == 24
    assert all(np.linalg.norm(ends[0][number] - ends[1][number]) < 0.2 for number in range(1, 13))
    assert len({marker.scale.x for member in target.members for marker in markers(member)}) == 1


def test_mirrored_and_modified_members_are_matched_as_they_look():
    _, target = scenes.add_characters()
    for piece in objects("Source Front", "Target Back"):  # Each looks as it did.
        piece.data.transform(Matrix.Diagonal((-2, 2, 2, 1)))
        piece.data.flip_normals()
        piece.scale = -0.5, 0.5, 0.5
    for piece in objects("Source Back", "Target Front"):
        piece.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    ends = (
        30,
        int(
            np.linalg.norm(
                layer(*objects("Target Front"), "rest")
                - layer(*objects("Source Front"), "rest")[30],
                axis=1,
            ).argmin()
        ),
    )
    add_landmark("Source Front", ends[0], "Target Front", ends[1])
    scenes.match()
    assert map_error(target) < GOOD_ERROR
    source, target, match = load_match(target)
    ((on_source, on_target),) = match.landmarks
    assert (source.spot(on_source).vertex, target.spot(on_target).vertex) == ends
    assert match.nearest_vertex[on_target] == on_source
    members = source.member_numbers()[match.corners]
    assert (members == members[:, :1]).all()


def test_corrections_work_on_the_meshes_that_were_matched(matched):
    target = matched[1]
    sheet("Cape", 3).parent = target
    bpy.ops.lbo_match.swap_sides(target="Target")
    assert map_error(target, (-1, 1, 1)) < GOOD_ERROR
    bpy.ops.lbo_match.next_candidate(target="Target")
    assert target.lbo_match.candidate == 1 % target.lbo_match.candidate_count
    assert len(target.lbo_match.target_members) == 2


def test_a_map_is_imported_whatever_the_meshes_are_called_by_then(matched, tmp_path):
    path, original = str(tmp_path / "map.npz"), stored(matched[1])
    bpy.ops.lbo_match.export_map(target="Target", filepath=path)
    bpy.ops.lbo_match.clear()
    bpy.data.objects["Source Back"].name = "Tail End"
    bpy.ops.lbo_match.import_map(**NAMES, filepath=path)
    assert np.array_equal(stored(matched[1]).triangle, original.triangle)
    assert map_error(matched[1]) < GOOD_ERROR
    bpy.data.objects["Target Front"].lbo_match_use = False
    with pytest.raises(RuntimeError, match=r'"Target" has \d+ vertices where'):
        bpy.ops.lbo_match.import_map(**NAMES, filepath=path)


def test_clear_leaves_the_characters_as_they_were(matched):
    add_landmark("Source Back", 1, "Target Back", 2)
    bpy.ops.lbo_match.clear(target="Target")
    cleared = scenes.snapshot()
    bpy.ops.wm.read_homefile(use_empty=True)
    scenes.add_characters()
    assert cleared == scenes.snapshot()


def test_a_marker_can_be_moved_to_another_mesh(matched):
    front, back = objects("Target Front", "Target Back")
    marker = markers(front)[0]
    vertex = int(layer(back, "rest")[:, 1].argmax())
    marker.location = (
        back.matrix_world @ back.data.vertices[vertex].co - marker.matrix_world.translation
    )
    bpy.ops.lbo_match.keep_markers(**NAMES)
    assert [each.parent_vertices[0] for each in markers(back, landmarks=True)] == [vertex]
    assert not markers(front, landmarks=True)


def test_landmarks_are_given_by_mesh_or_counted_through_and_outlast_other_meshes():
    pair = dressed_sheets()  # With 25 + 9 and 64 + 16 vertices.
    add_landmark("Shirt", 1, "Coat", 2)
    add_landmark("", 3, "", 70)
    add_landmark("Skin", 5, "Body", 6)
    assert scenes.landmarks(*pair) == [[26, 66], [3, 70], [5, 6]]
    with pytest.raises(RuntimeError, match='"Coat" is no part of "Source"'):
        add_landmark("Coat", 0, "Coat", 0)
    with pytest.raises(RuntimeError, match=r'vertex 9.*"Shirt"'):
        add_landmark("Shirt", 9, "Coat", 0)

    body, shirt = objects("Body", "Shirt")
    body.lbo_match_use = False
    add_landmark("Skin", 7, "Coat", 8)
    assert scenes.landmarks(*pair) == [[26, 2], [3, 6], [7, 8]]
    body.lbo_match_use = True
    scenes.add_vertex(shirt)
    assert scenes.landmarks(*pair) == [[3, 70], [5, 6], [7, 72]]


def test_what_was_left_out_is_said_and_unused_landmarks_come_last(matched):
    target, hat = matched[1], sheet("Hat", 2)
    hat.parent = target
    add_landmark("Source Front", 1, "Hat", 2)
    add_landmark("Source Back", 3, "Target Back", 4)
    hat.hide_set(True)
    scenes.match(method="PAPER", count=3)
    assert 'The target has hidden meshes that were left out: "Hat".' in repairs(target.lbo_match)
    assert scenes.warned(target, "unused_landmarks")
    assert [pair.source_vertex for pair in target.lbo_match_landmarks.pairs] == [3, 1]


@pytest.mark.parametrize(
    ("warnings", "advice"),
    [
        (["The source has 3 holes.", "The target is inside out."], ""),
        (["Limbs are fused. Check them.", "Part is missing."], "Limbs are fused."),
        (
            ["Part is missing.", "Landmark 3 disagrees a lot."],
            "Landmark 3 disagrees with the match.",
        ),
        (
            ["Landmark 1 disagrees.", "Landmark 4 disagrees."],
            "Landmarks 1, 4 disagree with the match.",
        ),
    ],
)
def test_the_advice_under_a_good_verdict(warnings, advice):
    record = dressed_sheets()[1].lbo_match
    record.warnings.clear()
    for warning in warnings:
        record.warnings.add().name = warning
    assert main_advice(record) == advice
