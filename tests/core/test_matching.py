"""The default method on the generated creature, whose true map is known."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Cancelled, LandmarkError, match
from lbo_match.findings import Code
from lbo_match.geometry.triangles import edge_lengths, unique_edges
from lbo_match.registration.pins import checked_landmarks, pinned
from sample_shapes import (
    SOURCE,
    TARGET,
    errors,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    says,
    sphere,
    turned,
    vertex_near,
)
from scipy.spatial import KDTree

from benchmarks.measures import eigenfunctions_right, folded_share

MIRROR = np.array([-1, 1, 1])
NOSE, TAIL = (0, -1.4, 1.4), (0, 1.7, 1.4)


@cache
def best(pose="trot"):
    return match(prepared_source(), prepared_target(pose))


def again(**options):
    return match(prepared_source(), prepared_target(), **options)


def pair(source_point, target_point):
    return vertex_near(source_point, SOURCE), vertex_near(target_point, TARGET)


@pytest.mark.parametrize("pose", ["rest", "trot", "rear"])
def test_accuracy(pose):
    found, source, target = best(pose), rest_mesh(), posed_mesh(pose)
    assert errors(found).mean() < 0.8
    assert errors(found).max() < 6
    assert (
        folded_share(found, (source.vertices, source.faces), (target.vertices, target.faces)) < 0.01
    )
    assert found.confidence > 0.8
    assert found.vertex_confidence.min() > 0.5
    assert found.warnings == []
    truth = KDTree(source.vertices).query(rest_mesh(TARGET).vertices)[1]
    assert eigenfunctions_right(found.eigenfunctions, truth, np.arange(len(truth)))


def test_every_point_lies_in_a_source_triangle():
    found = best()
    assert (found.corners == rest_mesh().faces[found.triangle]).all()
    assert found.barycentric.min() >= 0
    assert found.barycentric.sum(axis=1) == pytest.approx(np.ones(TARGET[0]))
    assert (found.markers[:, 0] == found.nearest_vertex[found.markers[:, 1]]).all()


def test_a_coarse_source_gives_a_fine_target_no_steps():
    coarse, fine = rest_mesh((500, 0)), rest_mesh((20_000, 1))
    found = match(coarse, posed_mesh(spec=(20_000, 1)))
    assert errors(found, coarse.vertices, fine.vertices).mean() < 1.2
    edges = unique_edges(fine.faces)
    stretch = edge_lengths(found.transfer(coarse.vertices), edges) / edge_lengths(
        fine.vertices, edges
    )
    assert np.quantile(stretch, 0.01) > 0.3
    assert np.quantile(stretch, 0.99) < 1.7


@pytest.mark.parametrize("source_spec", [(20_000, 1), (110_000, 2)])
def test_a_dense_source_and_a_coarse_target(source_spec):
    found = match(rest_mesh(source_spec), posed_mesh(spec=(500, 0)))
    assert errors(found, rest_mesh(source_spec).vertices, rest_mesh((500, 0)).vertices).mean() < 1.2


def test_the_same_input_gives_the_same_result_and_stays_unchanged():
    source, target = rest_mesh(), posed_mesh()
    arrays = source.vertices, source.faces, target.vertices, target.faces
    before = [array.copy() for array in arrays]
    found = match(source, target)
    assert (found.triangle == best().triangle).all()
    assert (found.barycentric == best().barycentric).all()
    assert all((array == copy).all() for array, copy in zip(arrays, before, strict=True))


def test_progress_rises_through_named_stages():
    reports = []
    match(rest_mesh(), posed_mesh(), progress=lambda *report: reports.append(report))
    stages, fractions = zip(*reports, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(set(stages)) > 10


@pytest.mark.parametrize("after", [0.5, 0.8])
def test_progress_can_cancel(after):
    with pytest.raises(Cancelled):
        again(progress=lambda stage, fraction: fraction < after)


def test_the_next_candidate_is_another_map_and_says_so():
    second = again(candidate=1 + best().candidate_count)
    assert (second.candidate, second.candidate_count) == (1, best().candidate_count)
    assert errors(second).mean() > 2
    assert second.confidence < 0.5
    assert says(second, Code.OUTRANKED)


def test_the_mirrored_map_swaps_left_and_right():
    found = again(mirrored=True)
    assert found.mirrored
    assert errors(found, target_rest=rest_mesh(TARGET).vertices * MIRROR).mean() < 0.8


def test_landmarks_are_met_with_their_surroundings():
    source_vertex, target_vertex = pair((0.3, 0.15, 1.0), (0.3, 0.0, 1.0))  # Off on purpose.
    found = again(landmarks=[(source_vertex, target_vertex)])
    assert found.nearest_vertex[target_vertex] == source_vertex
    assert found.barycentric[target_vertex].max() == 1
    assert found.landmarks.tolist() == [[source_vertex, target_vertex]]
    rest = rest_mesh(TARGET).vertices
    around = KDTree(rest).query(rest[target_vertex], k=range(2, 8))[1]
    drag = found.transfer(rest_mesh().vertices)[around] - rest[around]
    assert drag[:, 1].mean() > 0.08
    assert np.median(errors(found)) < 1


def test_landmarks_settle_what_the_shape_leaves_open():
    source, target = sphere(900), sphere(700)
    points = np.eye(3)
    landmarks = np.column_stack([KDTree(m.vertices).query(points)[1] for m in (source, target)])
    found = match(source, turned(target), landmarks=landmarks)
    assert np.linalg.norm(found.transfer(source.vertices) - target.vertices, axis=1).mean() < 0.15
    assert found.confidence > 0.5


@pytest.mark.parametrize(
    ("landmarks", "words"),
    [
        ([1, 2], "list of"),
        ([(1, 2, 3)], "list of"),
        ([(1, 2), (3,)], "list of"),
        ([(0.5, 2)], "whole numbers"),
        ([(np.nan, 2)], "whole numbers"),
        ([("a", "b")], "whole numbers"),
        ([(0, 0), (-1, 5)], "Landmark 2 names source vertex -1"),
        ([(0, TARGET[0])], "Landmark 1 names target vertex 3200"),
        ([(0, 7), (1, 7)], "Landmarks 1 and 2 contradict"),
    ],
)
def test_invalid_landmarks(landmarks, words):
    with pytest.raises(LandmarkError, match=words):
        again(landmarks=landmarks)


def test_one_place_cannot_be_both_nose_and_tail():
    beside_nose = np.add(NOSE, (0.04, 0.02, 0.03))
    found = again(landmarks=[pair(NOSE, NOSE), pair(TAIL, beside_nose)])  # They might be fused.
    assert found.confidence < 0.5
    assert says(found, Code.STRAY_LANDMARK, "", 2)
    with pytest.raises(LandmarkError, match="contradict"):
        again(landmarks=[pair(NOSE, NOSE), pair(NOSE, TAIL)])
    repeated = checked_landmarks([pair(NOSE, NOSE)] * 2, SOURCE[0], TARGET[0])
    assert len(pinned(prepared_source(), prepared_target(), repeated)) == 2
