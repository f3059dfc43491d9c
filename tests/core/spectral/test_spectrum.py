"""The Laplacian, its spectrum and gradients, against values worked out by hand."""

import numpy as np
import pytest
from lbo_match.spectral.gradients import vertex_gradients
from lbo_match.spectral.laplacian import laplacian
from lbo_match.spectral.spectrum import solve_spectrum
from sample_shapes import rest_mesh, sheet, sphere, turned

ONE_FACE = np.array([[0, 1, 2]])


def test_an_acute_triangle_has_cotangent_weights_and_voronoi_areas():
    stiffness, areas = laplacian(np.array([[0.0, 0, 0], [2, 0, 0], [1, 2, 0]]), ONE_FACE)
    # The cotangents are 1/2, 1/2 and 3/4; the circumcenter is (1, 3/4).
    expected = np.array([[5, -3, -2], [-3, 5, -2], [-2, -2, 4]]) / 8
    assert stiffness.toarray() == pytest.approx(expected)
    assert areas == pytest.approx([11 / 16, 11 / 16, 5 / 8])


def test_an_obtuse_corner_gets_half_of_its_triangle():
    _, areas = laplacian(np.array([[0.0, 0, 0], [4, 0, 0], [2, 1, 0]]), ONE_FACE)
    assert areas == pytest.approx([0.5, 0.5, 1])


def test_a_flat_triangle_stays_finite_and_positive():
    stiffness, areas = laplacian(np.array([[0.0, 0, 0], [2, 0, 0], [1, 0, 0]]), ONE_FACE)
    assert (areas > 0).all()
    assert np.linalg.eigvalsh(stiffness.toarray()).min() > -1e-9


def test_the_sphere_has_eigenvalues_l_times_l_plus_one():
    ball = sphere(3000)
    spectrum = solve_spectrum(*laplacian(ball.vertices, ball.faces), 24)
    expected = [degree * (degree + 1) for degree in range(1, 5) for _ in range(2 * degree + 1)]
    assert spectrum.eigenvalues == pytest.approx(expected, rel=0.01)
    functions = spectrum.eigenfunctions
    assert (functions.T * spectrum.vertex_areas) @ functions == pytest.approx(np.eye(24), abs=1e-8)
    assert spectrum.vertex_areas @ functions == pytest.approx(np.zeros(24), abs=1e-7)


def test_an_open_square_has_the_free_boundary_spectrum():
    square = sheet(50)
    spectrum = solve_spectrum(*laplacian(square.vertices, square.faces), 5)
    assert spectrum.eigenvalues / np.pi**2 == pytest.approx([1, 1, 2, 4, 4], rel=0.01)


def test_eigenpairs_that_miss_their_equation_are_refused():
    stiffness, areas = laplacian(rest_mesh().vertices, rest_mesh().faces)
    stiffness.data *= np.random.default_rng(0).uniform(0.999, 1.001, stiffness.nnz)  # Unsymmetric.
    with pytest.raises(ArithmeticError):
        solve_spectrum(stiffness, areas, 5)


def test_a_linear_function_has_its_slope_along_the_surface_as_gradient():
    mesh, slope = turned(sphere(200)), np.array([1.0, -2, 0.5])
    a, b, c = mesh.vertices[mesh.faces.T]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    corners = mesh.vertices[mesh.faces.ravel()]  # Apart, so that each has one face.
    apart = np.arange(len(corners)).reshape(-1, 3)
    gradients = vertex_gradients(corners, apart, corners @ slope[:, None] + 3, apart[:, 0])
    assert gradients[:, 0] == pytest.approx(slope - (normals @ slope)[:, None] * normals)


def test_vertex_gradients_are_exact_on_a_plane():
    square = sheet(6)
    values = square.vertices @ np.array([[2.0], [3], [9]])
    found = vertex_gradients(square.vertices, square.faces, values, np.array([14, 0]))
    assert found[:, 0] == pytest.approx(np.array([[2, 3, 0]] * 2))
