"""Meshes that already lie on each other, and copies."""

import numpy as np
import pytest
from lbo_match import Mesh, match
from lbo_match.findings import Code
from lbo_match.geometry.closest import closest_on_triangles
from sample_shapes import (
    TARGET,
    cached_creature,
    errors,
    moved,
    part_of,
    prepared_source,
    rest_mesh,
    says,
    sphere,
    vertex_near,
    with_webbed_feet,
)

from benchmarks.flaws import FLAWS
from benchmarks.meshes import disguise


def assert_closest(found, source, points):
    """Against a search through every face, for a sample of the target's `points`."""
    distances = np.linalg.norm(found.transfer(source.vertices) - points, axis=1)[::20]
    corners = source.vertices[source.faces.T]
    best = [closest_on_triangles(p + 0 * corners[0], *corners)[1].min() for p in points[::20]]
    near = np.sqrt(best) < 0.1
    assert distances[near] == pytest.approx(np.sqrt(best)[near], abs=1e-3)


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize("flaw", [None, "soup", "loose_parts"])
def test_a_renumbered_copy_maps_to_itself_exactly(flaw, turn):
    random, shape = np.random.default_rng(0), (rest_mesh().vertices, rest_mesh().faces)
    shape = FLAWS[flaw](*shape, random) if flaw else shape
    copy, new_index = disguise(shape, random, turn)
    found = match(Mesh(*shape), Mesh(*copy))
    assert (found.nearest_vertex[new_index] == np.arange(len(new_index))).all()
    assert found.barycentric.max(axis=1).min() > 1 - 1e-6
    assert found.confidence > 0.9


def test_spheres_in_one_place_are_matched_as_they_stand():
    found = match(sphere(900), sphere(700))
    assert np.abs(found.transfer(sphere(900).vertices) - sphere(700).vertices).max() < 0.01


def test_a_partial_target_gets_its_closest_points():
    front, _ = part_of(rest_mesh(TARGET), rest_mesh(TARGET).vertices[:, 1] < -0.1)
    found = match(prepared_source(), front)
    assert_closest(found, rest_mesh(), front.vertices)
    assert found.confidence > 0.9
    assert says(found, Code.PARTIAL, "source")
    along = rest_mesh().vertices[:, 1]
    assert found.source_has_counterpart[along < -0.2].all()
    assert not found.source_has_counterpart[along > 0].any()


def test_a_partial_source_is_right_where_it_exists_and_doubted_elsewhere():
    front, _ = part_of(rest_mesh(), rest_mesh().vertices[:, 1] < -0.1)
    found = match(front, rest_mesh(TARGET))
    along = rest_mesh(TARGET).vertices[:, 1]
    assert_closest(found, front, rest_mesh(TARGET).vertices)
    assert found.vertex_confidence[along < -0.2].min() > 0.5
    assert found.vertex_confidence[along > 0.1].max() < 0.5
    assert found.confidence > 0.9
    assert found.target_has_counterpart[along < -0.2].all()
    assert not found.target_has_counterpart[along > 0].any()
    assert says(found, Code.PARTIAL, "target")


def test_fused_legs_in_place_do_not_disturb_the_map():
    target = rest_mesh(TARGET)
    found = match(prepared_source(), Mesh(target.vertices, with_webbed_feet(target)))
    assert_closest(found, rest_mesh(), target.vertices)
    assert found.confidence > 0.5


def test_a_moved_limb_is_followed_although_the_rest_overlaps():
    creature = cached_creature(*TARGET)
    swing = np.clip(0.4 - creature.rest[:, 2], 0, None) * (creature.rest[:, :2] > 0).all(axis=1)
    found = match(
        prepared_source(), Mesh(creature.rest + np.outer(swing, [0.7, 0, 0]), creature.faces)
    )
    assert errors(found)[swing > 0.2].mean() < 1.5


def test_a_speck_on_the_surface_is_not_a_part_of_it():
    speck = moved(rest_mesh(TARGET), 1e-3, rest_mesh().vertices[0])
    assert errors(match(prepared_source(), speck)).mean() < 0.8


def test_the_runner_up_to_closest_points_is_doubted():
    found = match(prepared_source(), rest_mesh(TARGET), candidate=1)
    assert errors(found).mean() > 2
    assert found.confidence < 0.5


def test_a_landmark_drags_its_surroundings_over_an_overlapping_mesh():
    rest = rest_mesh(TARGET).vertices
    ours, theirs = vertex_near((0.3, 0.08, 1.0)), vertex_near((0.3, 0, 1.0), TARGET)
    found = match(prepared_source(), rest_mesh(TARGET), landmarks=[(ours, theirs)])
    assert found.nearest_vertex[theirs] == ours
    drag = found.transfer(rest_mesh().vertices) - rest
    around = np.argsort(np.linalg.norm(rest - rest[theirs], axis=1))[1:7]
    assert drag[around, 1].min() > 0.8 * drag[theirs, 1] > 0.03
