"""Fitting a head with eyes, teeth and a mouth bag to closed faces, across maps that are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from lbo_match import MeshError
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.rotations import best_similarity
from lbo_match.geometry.triangles import area_vectors, edge_lengths, interpolate
from lbo_match.transfer import coarse_level
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.frames import local_similarities
from lbo_match.transfer.inverse_map import FitOptions, fit_source
from lbo_match.transfer.polygons import from_triangles
from sample_faces import avatar
from scipy.spatial import ConvexHull, KDTree

TALLER = np.array([1, 1, 1.25])


def sphere(count, noise=0.0):
    points = np.random.default_rng(count).normal(size=(count, 3))
    z, angles = np.linspace(-1, 1, count), 2.39996 * np.arange(count)
    even = np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angles), np.sqrt(1 - z**2) * np.sin(angles), z]
    )
    faces = ConvexHull(even).simplices
    is_inward = (area_vectors(even, faces) * even[faces[:, 0]]).sum(axis=1) < 0
    faces[is_inward] = faces[is_inward, ::-1]
    return even, faces, even + noise * points


def carrier_for(source, target, places):
    triangle, barycentric = SurfaceLocator(source.vertices, source.triangles).closest(places)
    return Carrier(source, target, triangle, source.triangles[triangle], barycentric)


@cache
def noisy_ball():
    """A map whose noise is as long as the source's edges."""
    source, (points, faces, places) = from_triangles(*sphere(6000)[:2]), sphere(4000, 0.03)
    return carrier_for(source, from_triangles(points * TALLER, faces), places)


@cache
def head_on_a_mask():
    """The target is a taller copy of what shows of the head, with its eyes and mouth shut."""
    face = avatar(0)
    face = face.only(face.center[2] - face.vertices[:, 2] < 1.9 * face.eye_span)
    middle = face.vertices[face.has("skin")].mean(axis=0) + np.array([0, 0.03, 0.02])
    rays, faces, _ = sphere(9000)
    offsets = face.vertices - middle
    radii = np.linalg.norm(offsets, axis=1)
    near = KDTree(offsets / radii[:, None]).query(rays, 6)[1]
    lengths = radii[near].max(axis=1)
    for _ in range(3):
        lengths = lengths[KDTree(rays).query(rays, 7)[1]].mean(axis=1)
    mask, source = middle + rays * lengths[:, None], from_triangles(face.vertices, face.faces)
    carrier = carrier_for(source, from_triangles(mask * TALLER, faces), mask)
    return face, carrier, fit_source(carrier)


def unevenness(fitted):
    source = noisy_ball().source
    ratios = edge_lengths(fitted, source.edges) / edge_lengths(
        source.vertices * TALLER, source.edges
    )
    return np.log(ratios).std()


def test_a_noisy_map_leaves_no_fold_and_stiffness_evens_out_the_edges():
    carrier = noisy_ball()
    loose, usual, stiff = (fit_source(carrier, options=FitOptions(each)) for each in (0, 1, 8))
    faces = carrier.source.triangles
    assert ((area_vectors(usual, faces) * usual[faces[:, 0]]).sum(axis=1) > 0).all()
    assert np.abs(np.linalg.norm(usual / TALLER, axis=1) - 1).max() < 0.002
    assert unevenness(loose) > 1.3 * unevenness(usual) > 4 * unevenness(stiff)


def test_a_dense_mesh_rides_on_its_coarse_level_without_folds(monkeypatch):
    monkeypatch.setattr(coarse_level, "DENSE_ABOVE", 0)
    monkeypatch.setattr(coarse_level, "CELLS", 800)
    ball, pin, goal = noisy_ball(), np.array([3000]), np.array([[0, 0, 0.01]])
    source, faces = from_triangles(*sphere(6000)[:2]), ball.source.triangles
    carrier = Carrier(source, replace(ball.target), ball.triangle, ball.corners, ball.barycentric)
    goal += source.vertices[pin]
    fitted = fit_source(carrier, options=FitOptions(pins=(pin, goal)))
    assert len(source.coarse.members) < 1000 and np.allclose(fitted[pin], goal)
    assert ((area_vectors(fitted, faces) * fitted[faces[:, 0]]).sum(axis=1) > 0).all()
    assert np.abs(np.linalg.norm(fitted / TALLER, axis=1) - 1).max() < 0.002
    assert unevenness(fitted) < unevenness(fit_source(ball))


def test_a_piece_that_is_smaller_than_a_cell_keeps_its_own_turn(monkeypatch):
    monkeypatch.setattr(coarse_level, "DENSE_ABOVE", 0)
    monkeypatch.setattr(coarse_level, "CELLS", 100)
    (ball, faces, _), (bead, bead_faces, _) = sphere(2000), sphere(20)
    turn, faces = np.roll(np.eye(3), 1, axis=0), np.vstack([faces, bead_faces + 2000])
    before, after = (np.vstack([ball, 2 + 0.01 * each]) for each in (bead, bead @ turn))
    found = local_similarities(before, after, from_triangles(before, faces))
    assert np.allclose(found[:2000], np.eye(3)) and np.allclose(found[2000:], turn)


def test_a_landmark_is_met_and_a_group_that_is_left_out_keeps_its_shape():
    ball = noisy_ball()
    rest, points = ball.source.vertices, ball.target.vertices / TALLER
    flattened = from_triangles(np.minimum(points, (1, 1, 0.8)), ball.target.triangles)
    carrier, goal = carrier_for(ball.source, flattened, points), np.array([[1, 0.05, 0]])
    pin = np.array([rest[:, 0].argmax()])
    assert fit_source(carrier)[:, 2].max() < 0.805
    fitted = fit_source(carrier, options=FitOptions(1, (rest[:, 2] > 0.7) * 1.0, (pin, goal)))
    assert fitted[:, 2].max() > 0.95 and np.allclose(fitted[pin], goal)
    with pytest.raises(MeshError, match="No part"):
        fit_source(carrier, options=FitOptions(left_out=np.ones(len(rest))))


@pytest.mark.parametrize("part", ["eye", "upper teeth", "lower teeth"])
def test_eyeballs_and_teeth_keep_their_shapes_and_stay_under_a_closed_face(part):
    face, carrier, fitted = head_on_a_mask()
    rows = face.has(part) & ((face.vertices[:, 0] > 0) | (part != "eye"))
    matrix, shift = best_similarity(face.vertices[rows], fitted[rows], np.ones(rows.sum()))
    assert np.abs(face.vertices[rows] @ matrix + shift - fitted[rows]).max() < 1e-6
    assert 0.85 < np.linalg.norm(matrix[0]) < 1.3 and heights(carrier, fitted[rows]).max() < 0


def test_the_mouth_bag_is_not_drawn_onto_a_closed_face():
    face, carrier, fitted = head_on_a_mask()
    before = heights(carrier, face.vertices * TALLER)
    lips = face.vertices[face.landmarks["upper lip"]]
    is_bag = (
        face.has("skin")
        & (before < -0.02)
        & (np.abs(face.vertices - lips) < (0.03, 0.08, 0.03)).all(axis=1)
    )
    assert is_bag.sum() > 20 and heights(carrier, fitted[is_bag]).max() < -0.01


def heights(carrier, points):
    mask = carrier.target
    triangle, barycentric = mask.locator.closest(points)
    normals = area_vectors(mask.vertices, mask.triangles[triangle])
    gaps = points - interpolate(mask.vertices, mask.triangles[triangle], barycentric)
    return (gaps * normals).sum(axis=1) / np.linalg.norm(normals, axis=1)
