"""Fitting a whole shape to a part of it, across maps that are known."""

import numpy as np
import pytest
from lbo_match.demo.creature import creature
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.triangles import edge_lengths, unique_edges, without_unused
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.inverse_map import fit_source
from lbo_match.transfer.polygons import from_triangles
from lbo_match.transfer.shared_part import fading, onto_part
from scipy.spatial.transform import Rotation

TURN = 2.5 * Rotation.from_rotvec([1, 2, 0.5]).as_matrix()


@pytest.fixture(scope="module")
def animal():
    return creature(1500, 0)


def scan_of(animal, shape, is_seen, source=None):
    used, faces = without_unused(animal.faces[is_seen[animal.faces].all(axis=1)], len(shape))
    source = source or from_triangles(animal.rest, animal.faces)
    triangle, weights = SurfaceLocator(animal.rest, animal.faces).closest(animal.rest[used])
    scan = from_triangles(shape[used], faces)
    return Carrier(source, scan, triangle, animal.faces[triangle], weights)


@pytest.mark.parametrize("side", [1, -1], ids=["turned", "mirrored"])
@pytest.mark.parametrize("axis", [0, 1], ids=["one side", "bust"])
def test_a_part_is_completed_in_its_own_place_and_scale(animal, axis, side):
    is_seen, whole = animal.rest[:, axis] < -0.6 * axis, animal.rest @ TURN * side + 7
    fitted = fit_source(scan_of(animal, whole, is_seen), has_counterpart=is_seen)
    assert np.allclose(fitted, whole, atol=1e-3)


def test_a_hole_that_nothing_marks_is_closed(animal):
    is_seen = np.linalg.norm(animal.rest - animal.rest[animal.rest[:, 2].argmax()], axis=1) > 0.3
    whole = animal.rest @ TURN
    assert np.allclose(fit_source(scan_of(animal, whole, is_seen)), whole, atol=1e-3)


def test_the_rest_keeps_its_shape_beside_a_posed_and_stouter_scan(animal):
    is_seen, posed = animal.rest[:, 1] < 0, animal.posed("trot") * [1.15, 1, 1]
    fitted = fit_source(scan_of(animal, posed, is_seen), has_counterpart=is_seen)
    well_inside = animal.rest[:, 1] < -0.3
    assert np.median(np.linalg.norm(fitted - posed, axis=1)[well_inside]) < 1e-6
    edges = unique_edges(animal.faces)
    stretch, ends = (
        edge_lengths(fitted, edges) / edge_lengths(animal.rest, edges),
        animal.rest[edges],
    )
    assert np.ptp(stretch[(ends[..., 1] > 0.6).all(axis=1)]) < 0.03
    at_seam = stretch[(np.abs(ends[..., 1]) < 0.15).all(axis=1)]
    assert at_seam.min() > 0.8 and at_seam.max() < 1.25


def test_a_loose_piece_rides_on_the_completed_part(animal):
    tag = animal.rest[animal.rest[:, 1].argmax()] + 0.05 * np.eye(3)
    vertices = np.vstack([animal.rest, tag])
    source = from_triangles(vertices, np.vstack([animal.faces, len(animal.rest) + np.arange(3)]))
    is_seen = vertices[:, 1] < -0.6
    carrier = scan_of(animal, animal.rest @ TURN, is_seen[:-3], source)
    assert np.allclose(fit_source(carrier, has_counterpart=is_seen)[-3:], tag @ TURN, atol=1e-3)


def test_a_part_without_a_whole_face_is_none(animal):
    carrier = scan_of(animal, animal.rest, np.ones(len(animal.rest), bool))
    assert onto_part(carrier, np.arange(len(animal.rest)) < 2) is None


def test_fading_is_zero_outside_and_rises_over_several_edges(animal):
    mesh, is_inside = from_triangles(animal.rest, animal.faces), animal.rest[:, 1] < 0
    strength = fading(mesh, is_inside)
    assert not strength[~is_inside].any() and (strength[animal.rest[:, 1] < -0.6] == 1).all()
    assert np.ptp(strength[mesh.edges], axis=1).max() < 0.75
