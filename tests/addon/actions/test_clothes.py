"""Garments on the creature: matched in place, and refitted."""

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import Match
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main

from .. import scenes
from ..batch.batch_files import write_off
from ..planted import add_group, add_key, contents, key_offsets, weights
from ..scenes import SOURCE, TARGET, model, positions

GAP = 0.03


def blanket(name="Blanket"):
    """Over the creature's trunk, on other vertices than the source's."""
    cloth = scenes.creature_object(name, TARGET, "rest")
    lifted = positions(cloth) + GAP * np.array([vertex.normal for vertex in cloth.data.vertices])
    bpy.data.objects.remove(cloth)
    rest, faces = model(*TARGET).rest, model(*TARGET).faces
    is_covered = (np.abs(rest[:, 1]) < 0.5) & (rest[:, 2] > 0.8)
    used, faces = np.unique(faces[is_covered[faces].all(axis=1)], return_inverse=True)
    return scenes.mesh_object(name, lifted[used], faces.reshape(-1, 3)), used


def shown(obj):
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([evaluated.matrix_world @ vertex.co for vertex in evaluated.data.vertices])


def front(points):
    return np.clip(0.5 - points[:, 1] / 2, 0, 1)


@pytest.mark.parametrize("method", ["AUTO", "IN_PLACE"])
def test_a_garment_gets_the_weights_and_keys_of_the_masked_skin_under_it(method):
    source, (cloth, used) = scenes.creature_object("Source", SOURCE, "rest"), blanket("Target")
    add_group(source, "front", front(positions(source)))
    add_group(source, "Bare", np.abs(positions(source)[:, 1]) > 0.45)
    add_key(source, "Up", [0, 0, 0.1])
    source.modifiers.new("Mask", "MASK").vertex_group = "Bare"
    scenes.match(method=method)
    bpy.ops.lbo_match.transfer(target="Target", shape_keys=True)
    assert cloth.lbo_match.method == "IN_PLACE"
    assert scenes.warned(cloth, "masked")
    assert np.abs(weights(cloth, "front") - front(model(*TARGET).rest[used])).max() < 0.03
    assert np.allclose(key_offsets(cloth, "Up"), [0, 0, 0.1], atol=1e-5)


def test_a_masked_helper_shell_gives_nothing():
    animal, (cloth, _) = model(*SOURCE), blanket("Target")
    shell = [np.array(face.vertices) + len(animal.rest) for face in cloth.data.polygons]
    source = scenes.mesh_object(
        "Source", [*animal.rest, *positions(cloth)], [*animal.faces, *shell]
    )
    add_group(source, "Body", np.arange(len(source.data.vertices)) < len(animal.rest))
    source.modifiers.new("Mask", "MASK").vertex_group = "Body"
    scenes.match(method="IN_PLACE")
    bpy.ops.lbo_match.transfer(target="Target")
    assert weights(cloth, "Body").min() > 0.999


@pytest.mark.parametrize("is_rigged", [False, True])
def test_refit_dresses_the_target_and_leaves_the_original(matched, is_rigged):
    (source, target), (cloth, used) = matched, blanket()
    add_group(source, "front", front(positions(source)))
    add_group(cloth, "pins", 0.5)
    add_key(cloth, "Flap", [0, 0, 0.1])
    if is_rigged:
        rig = scenes.armature("Rig")
        rig.pose.bones["root"].location.z = 1
        target.modifiers.new("Armature", "ARMATURE").object = rig
        add_group(target, "root", 1)
    before = contents(cloth)
    scenes.select(cloth)
    bpy.ops.lbo_match.refit()
    copy = bpy.data.objects["Target Blanket"]
    gaps = np.linalg.norm(shown(copy) - shown(target)[used], axis=1)
    assert np.median(gaps) == pytest.approx(GAP, abs=0.02)
    assert gaps.max() < 4 * GAP
    assert weights(copy, "pins").min() == 0.5
    assert np.linalg.norm(key_offsets(copy, "Flap"), axis=1).mean() == pytest.approx(0.1, abs=0.01)
    if is_rigged:
        assert copy.modifiers[0].object == rig
        assert weights(copy, "root").min() > 0.999
    else:
        assert np.abs(weights(copy, "front") - front(model(*TARGET).rest[used])).max() < 0.03
    assert contents(cloth) == before


def test_a_garment_that_is_not_on_the_source_is_refused_and_nothing_is_added(matched):
    near, far = blanket()[0], blanket("Far")[0]
    far.location.x = -5
    scenes.select(near, far)
    before = scenes.snapshot()
    with pytest.raises(RuntimeError, match='"Far" is not on "Source"'):
        bpy.ops.lbo_match.refit(target="Target")
    assert scenes.snapshot() == before


def test_markers_go_with_their_target_and_return_on_undo(matched):
    bpy.ops.lbo_match.add_landmark(
        source="Source", target="Target", source_vertex=1, target_vertex=2
    )
    before = sorted(bpy.context.scene.objects.keys())
    assert scenes.markers(matched[0]) and scenes.markers(matched[0], landmarks=True)
    scenes.select(matched[1])
    bpy.ops.ed.undo_push()
    bpy.ops.object.delete("EXEC_DEFAULT", True)
    bpy.context.view_layer.update()
    assert bpy.context.scene.objects.keys() == ["Source"]
    bpy.ops.ed.undo()
    assert sorted(bpy.context.scene.objects.keys()) == before


def test_the_batch_command_matches_in_place(tmp_path):
    cloth, _ = blanket()
    faces = [face.vertices for face in cloth.data.polygons]
    write_off(tmp_path / "cloth.off", positions(cloth), faces)
    write_off(tmp_path / "body.off", model(*SOURCE).rest, model(*SOURCE).faces)
    files = [str(tmp_path / name) for name in ("body.off", "cloth.off")]
    assert main([*files, "--out", str(tmp_path), "--method", "in_place", "--clear-others"]) == 0
    found = Match.load(tmp_path / "cloth" / "map.npz")
    assert (found.method, found.candidate_count) == ("in_place", 1)
