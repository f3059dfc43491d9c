"""The geometric building blocks, against slower and plainer ways to the same answer."""

import numpy as np
import pytest
from lbo_match.geometry.bands import all_distances, narrow_numbers
from lbo_match.geometry.closest import SurfaceLocator, closest_on_triangles
from lbo_match.geometry.graphs import length_graph, nearest_close_seed, prominences
from lbo_match.geometry.rotations import best_similarity, nearest_rotations
from lbo_match.geometry.sampling import surface_samples
from lbo_match.geometry.symmetry import mirror_gaps
from lbo_match.geometry.triangles import (
    interpolate,
    unique_edges,
)
from lbo_match.geometry.voxels import FULL_COUNT, blurred_counts, filled, level_surface, widened
from sample_shapes import rest_mesh, sphere
from scipy import ndimage
from scipy.optimize import lsq_linear
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.transform import Rotation


def test_closest_points_on_triangles_solve_the_constrained_problem():
    points, a, b, c = np.random.default_rng(0).normal(size=(4, 200, 3))
    b[:20], c[10:30] = a[:20], a[10:30]  # Lines and points.
    weights, squared = closest_on_triangles(points, a, b, c)
    for row, point in enumerate(points):
        corners = np.column_stack([a[row], b[row], c[row]])
        system = np.vstack([corners, np.full(3, 1e4)]), [*point, 1e4]
        best = lsq_linear(*system, bounds=(0, np.inf), method="bvls", tol=1e-14).x
        assert corners @ weights[row] == pytest.approx(corners @ best, abs=1e-5)
        assert squared[row] == pytest.approx(((corners @ best - point) ** 2).sum(), abs=1e-5)


def test_the_locator_finds_what_trying_every_face_finds():
    mesh, random = rest_mesh(), np.random.default_rng(0)
    points = mesh.vertices[::25] + random.normal(size=(100, 3)) * 0.02
    triangle, weights = SurfaceLocator(mesh.vertices, mesh.faces).closest(points)
    found = ((interpolate(mesh.vertices, mesh.faces[triangle], weights) - points) ** 2).sum(axis=1)
    corners = mesh.vertices[mesh.faces.T]
    best = [closest_on_triangles(p + 0 * corners[0], *corners)[1].min() for p in points]
    assert found == pytest.approx(best, abs=1e-5)


def test_the_face_toward_a_point_is_the_one_whose_center_it_is():
    ball = sphere(5000)  # More faces than one chunk has rows.
    locator, centers = SurfaceLocator(ball.vertices, ball.faces), ball.vertices[ball.faces].mean(1)
    for corner in ball.faces.T:
        assert np.array_equal(locator.face_toward(corner, centers), np.arange(len(centers)))


@pytest.mark.parametrize("stretch", [(1, 1, 1), (2, 1, 0), (3, 1, -0.3)])
def test_nearest_rotations_undo_a_stretch_even_if_flat_or_mirroring(stretch):
    left, right = (Rotation.random(20, seed).as_matrix() for seed in (0, 1))
    assert nearest_rotations(left * stretch @ right) == pytest.approx(left @ right, abs=1e-3)


def test_best_similarity_recovers_a_motion():
    points, matrix = sphere(30).vertices, 2.5 * Rotation.from_rotvec([1, 2, 0]).as_matrix()
    found, shift = best_similarity(points, points @ matrix + [1, 2, 3], np.ones(30))
    assert found == pytest.approx(matrix)
    assert shift == pytest.approx([1, 2, 3])


def test_prominence_is_the_descent_to_a_higher_peak():
    heights = np.array([0.0, 5, 1, 3, 2, 4, 0.5, 9, 8])
    path = np.column_stack([np.arange(8), np.arange(1, 9)])
    assert prominences(heights, path).tolist() == [0, 4.5, 0, 1, 0, 3, 0, 9, 0]


def test_a_level_surface_is_closed_and_faces_outward():
    offsets = np.moveaxis(np.indices((21, 23, 25)), 0, -1) - [10.2, 11, 11.7]
    vertices, faces = level_surface(8 - np.linalg.norm(offsets, axis=-1))
    assert np.linalg.norm(vertices - [10.2, 11, 11.7], axis=1) == pytest.approx(8, abs=0.1)
    assert np.linalg.det(vertices[faces]).sum() / 8 == pytest.approx(np.pi * 8**3, rel=0.03)


def test_only_the_lopsided_points_lack_a_mirror_image():
    body = surface_samples(rest_mesh().vertices, rest_mesh().faces, 6000)[0]
    rod = np.linspace((0.5, -0.6, 0.1), (0.9, -1.6, 0.6), 400)
    gaps = mirror_gaps(Rotation.from_rotvec([1, 2, 3]).apply(np.vstack([body, rod])), 0.07)
    assert gaps[:6000].max() < 0.07 < gaps[6000:].min()


def test_distances_within_the_band_and_from_close_seeds_are_dijkstra_s():
    ball = sphere(400)
    edges = unique_edges(ball.faces)
    numbers = narrow_numbers(edges, 400)
    assert sorted(numbers) == list(range(400))
    assert np.ptp(numbers[edges], axis=1).max() < 45  # About 37 go around the equator.
    graph = length_graph(ball.vertices, edges)
    expected = dijkstra(graph)
    found = all_distances(ball.vertices[np.argsort(numbers)], numbers[edges])
    assert np.abs(found[np.ix_(numbers, numbers)] - expected).max() < 1e-5
    seeds = np.arange(3, 400, 17)
    cell, distance = nearest_close_seed(graph, seeds)
    assert distance == pytest.approx(expected[seeds].min(axis=0))
    assert distance == pytest.approx(expected[seeds[cell], np.arange(400)])


def test_voxel_filters_are_scipy_s():
    solid = np.pad(np.random.default_rng(0).random((9, 12, 7)) < 0.05, 2)
    assert np.array_equal(widened(solid, 2), ndimage.maximum_filter(solid, 5))
    expected = ndimage.gaussian_filter(solid.astype(float), 0.8, radius=2, mode="constant")
    assert np.abs(blurred_counts(solid) / FULL_COUNT - expected).max() < 0.005


def test_filling_leaves_the_air_that_the_margin_reaches():
    solid = np.pad(np.random.default_rng(0).random((14, 12, 9)) < 0.7, 1)
    expected = ndimage.binary_fill_holes(solid)
    assert solid.sum() + 50 < expected.sum() < 14 * 12 * 9 - 50
    assert np.array_equal(filled(solid), expected)


@pytest.mark.parametrize("count", [40, 600])
def test_a_shuffled_chain_is_numbered_from_end_to_end(count):
    chain = np.random.default_rng(0).permutation(count)
    numbers = narrow_numbers(np.column_stack([chain[:-1], chain[1:]]), count)
    assert (np.abs(np.diff(numbers[chain])) == 1).all()


def test_a_quick_search_of_a_dense_mesh_ends_where_a_thorough_one_does():
    ball = sphere(16_000)
    points = Rotation.from_rotvec([1, 2, 3]).apply(sphere(500).vertices) * 1.01
    locator = SurfaceLocator(ball.vertices, ball.faces)
    quick, thorough = (
        interpolate(ball.vertices, ball.faces[triangle], weights)
        for triangle, weights in (locator.closest(points, quick=q) for q in (True, False))
    )
    assert quick == pytest.approx(thorough, abs=5e-4)
