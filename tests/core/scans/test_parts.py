"""Parts of the creature in another pose, turned and at another size, against the whole."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Match, Mesh, match, prepare
from lbo_match.findings import Code
from lbo_match.matcher import Matcher, Options
from lbo_match.progress import SILENT
from lbo_match.registration import misfit
from lbo_match.registration.pins import Pins
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.scans.close_up import close_up
from lbo_match.scans.scan_pair import ScanPair
from lbo_match.scans.scan_search import trial_fits
from sample_characters import mesh_of, person, prepared_person
from sample_shapes import (
    TARGET,
    errors,
    hull,
    moved,
    part_of,
    posed_mesh,
    prepared_source,
    rest_mesh,
    says,
    sphere,
    turned,
    vertex_near,
)
from scipy.spatial import KDTree

from benchmarks.scan_flaws import single_view

REST = rest_mesh(TARGET).vertices


@cache
def part(name):
    """The prepared part, and where its vertices are at rest."""
    x, y, z = REST.T
    keep = {
        "front": y < -0.1,
        "head": (y < -0.6) & (z > 1.2),
        "holes": np.sin(9 * x + 1) * np.sin(7 * y) * np.sin(8 * z) < 0.2,
    }[name]
    mesh, used = part_of(moved(posed_mesh(), 0.37), keep)
    return prepare(mesh), REST[used]


@cache
def matched(name):
    return match(prepared_source(), part(name)[0])


@pytest.mark.parametrize("name", ["front", "head", "holes"])
def test_a_part_finds_its_place(name):
    assert errors(matched(name), target_rest=part(name)[1]).mean() < 1.2
    assert matched(name).confidence > 0.5


def test_a_holed_head_is_not_turned_where_the_objects_own_sizes_tell_nothing():
    shape, rest = part("holes")
    found = match(prepared_source(), moved(shape.mesh, 6))
    assert errors(found, target_rest=rest)[(rest[:, 1] < -0.6) & (rest[:, 2] > 1.2)].mean() < 3


def test_what_the_part_lacks_is_marked_on_the_whole_and_saved(tmp_path):
    matched("front").save(tmp_path / "front.npz")
    found, along = Match.load(tmp_path / "front.npz"), rest_mesh().vertices[:, 1]
    assert found.source_has_counterpart[along < -0.2].all()
    assert not found.source_has_counterpart[along > 0].any()
    assert found.target_has_counterpart is None
    assert says(found, Code.PARTIAL, "source")


def test_a_whole_target_has_counterparts_only_where_the_source_is():
    source, rest = part("front")
    found = match(source, prepared_source())
    along, error = rest_mesh().vertices[:, 1], errors(found, rest, rest_mesh().vertices)
    assert error[along < -0.2].mean() < 1.2
    assert found.confidence > 0.5
    assert found.target_has_counterpart[along < -0.2].all()
    assert not found.target_has_counterpart[along > 0].any()
    assert found.vertex_confidence[along > 0].max() == 0
    assert found.target_has_counterpart[found.markers[:, 1]].all()
    assert found.transfer(rest)[along > 0, 1].min() > -0.3  # The rest goes to the cut.


@pytest.mark.parametrize("close_score", [misfit.CLOSE_SCORE, -np.inf])
def test_many_small_holes_leave_a_body_whole_however_loosely_it_fits(
    close_score, monkeypatch, steps
):
    monkeypatch.setattr(misfit, "CLOSE_SCORE", close_score)
    model = person(seed=1, girth=1.2, legs=0.9)
    holes = model.standard[np.random.default_rng(0).choice(len(model.standard), 20)]
    mesh, used = part_of(mesh_of(model), KDTree(holes).query(model.standard)[0] > 0.02)
    found = match(prepared_person(), turned(mesh))
    assert "partial" not in steps
    misses = np.linalg.norm(found.transfer(person().standard) - model.standard[used], axis=1)
    assert misses.mean() < 0.02
    assert found.confidence > 0.5


def test_a_single_view():
    vertices, faces = single_view(*vars(posed_mesh()).values(), np.random.default_rng(0))
    found = match(prepared_source(), Mesh(vertices, faces))
    assert np.median(errors(found)[np.unique(faces)]) < 1.2
    assert found.confidence > 0.5
    assert 0.25 < found.source_has_counterpart.mean() < 0.65


def test_a_piece_of_a_leg_is_ambiguous_until_a_landmark_settles_it():
    """Which rivals turn up depends on rounding, so the piece is tried in several turns."""
    x, y, z = REST.T
    mesh, used = part_of(moved(posed_mesh(), 2.1), (x > 0) & (y < 0) & (z > 0.2) & (z < 0.5))
    pieces, rest = [prepare(turned(mesh, seed)) for seed in range(5)], REST[used]
    free = [match(prepared_source(), piece) for piece in pieces]
    typical = sorted(free, key=lambda found: found.confidence)[2]
    assert typical.confidence < 0.5
    assert says(typical, Code.AMBIGUOUS_PART)
    assert typical.candidate_count > 1

    # At each end, the vertex that the source has most nearly.
    gaps, nearest = KDTree(rest_mesh().vertices).query(rest)
    ends = [np.where(end, gaps, np.inf).argmin() for end in (rest[:, 2] < 0.27, rest[:, 2] > 0.43)]
    landmarks = [(nearest[i], i) for i in ends]
    pinned = [match(prepared_source(), piece, landmarks=landmarks) for piece in pieces]
    assert max(errors(found, target_rest=rest).mean() for found in pinned) < 1.5
    assert np.median([found.confidence for found in pinned]) > 0.8


@pytest.mark.parametrize(("radius", "side"), [(1, -1), (0.6, 1)])
def test_the_objects_own_sizes_choose_between_places_that_differ_in_size_alone(radius, side):
    ball = sphere(700)
    club = hull(np.vstack([ball.vertices - [0, 0, 1.5], 0.6 * ball.vertices + [0, 0, 1.5]]))
    cap, _ = part_of(moved(ball, radius), ball.vertices[:, 2] > 0.2)
    pair = ScanPair(prepare(club), prepare(turned(cap)), Pins.none(), scan_is_target=True)
    best = trial_fits([pair], SILENT, least_score=0)[0].registration
    assert best.scale == pytest.approx(pair.own_scale, rel=0.1)
    assert (
        side * pair.model.as_input(pair.model.surface.vertices[best.partners])[:, 2] > 0.5
    ).all()


def test_a_stray_landmark_on_a_part_is_named():
    target, rest = part("front")
    paw = np.array([0.26, -0.65, 0.08])
    on_part = np.linalg.norm(rest - paw * [-1, 1, 1], axis=1).argmin()
    found = match(prepared_source(), target, landmarks=[(vertex_near(paw), on_part)])
    assert says(found, Code.STRAY_LANDMARK, "", 1)
    assert found.confidence < 0.5


def test_a_landmark_near_the_fit_needs_no_new_search(steps):
    target, rest = part("front")
    matcher = Matcher(prepared_source(), target)
    matcher.match(np.empty((0, 2), np.int64), Options(), SILENT)
    gaps, nearest = KDTree(rest_mesh().vertices).query(rest)
    landmark = np.array([[nearest[gaps.argmin()], gaps.argmin()]], np.int64)
    steps.clear()
    found = matcher.match(landmark, Options(), SILENT)
    assert "partial" not in steps
    assert errors(found, target_rest=rest).mean() < 1
    assert found.confidence > 0.5
    fresh = match(prepared_source(), target, landmarks=landmark)
    assert np.array_equal(found.barycentric, fresh.barycentric)


@pytest.mark.parametrize("scan_is_target", [True, False])
def test_a_close_up_numbers_the_landmarks_as_its_cut_out_does(scan_is_target):
    model = person()
    x = model.standard[:, 0]
    on_model = np.flatnonzero(x > 0.9 * x.max()).max()
    arm, used = part_of(mesh_of(model), x > 0.4 * x.max())
    sides = {prepared_person(): on_model, prepare(turned(arm)): np.searchsorted(used, on_model)}
    order = slice(None, None, 1 if scan_is_target else -1)
    pair = ShapePair(*list(sides)[order]).with_landmarks(np.array([list(sides.values())[order]]))
    near = close_up(trial_fits([ScanPair.of(pair, scan_is_target)], SILENT, 0)[0])
    assert len(near.vertices) < on_model
    assert near.vertices[near.candidate.pair.pins.target_inputs].tolist() == [on_model]
