"""The public heat functions, against the closed forms on a sphere."""

import lbo_match
import numpy as np
import pytest
from lbo_match.geometry.triangles import vertex_areas
from sample_shapes import prepared_source, sphere
from scipy.special import eval_legendre

DEGREES = np.arange(1, 5)  # They hold the first 24 functions.
EIGENVALUES = 4 * np.pi * DEGREES * (DEGREES + 1)  # At unit area.
TIME = 0.02


@pytest.fixture(scope="module")
def ball():
    return lbo_match.prepare(sphere(4000))


def exact_kernel(ball, time):
    cosines = ball.mesh.vertices @ ball.mesh.vertices[7]
    weights = (2 * DEGREES + 1) * np.exp(-EIGENVALUES * time)
    return 1 + weights @ eval_legendre(DEGREES[:, None], cosines)


def test_heat_kernel(ball):
    found = lbo_match.heat_kernel(ball, 7, TIME, count=24)
    assert found == pytest.approx(exact_kernel(ball, TIME), abs=0.02)


def test_signature_is_the_kernel_on_the_diagonal(ball):
    found = lbo_match.heat_kernel_signature(ball, [TIME], count=24)
    assert found == pytest.approx(np.full((4000, 1), exact_kernel(ball, TIME)[7] - 1), rel=0.01)


def test_diffusion_distance(ball):
    kernel = exact_kernel(ball, 2 * TIME)
    expected = np.sqrt(np.maximum(2 * (kernel[7] - kernel), 0))
    found = lbo_match.diffusion_distance(ball, 7, TIME, count=24)
    assert found == pytest.approx(expected, abs=0.01)


def test_diffusion_map_decays_at_the_eigenvalues(ball):
    later, start = (lbo_match.diffusion_map(ball, time, count=48) for time in (TIME, 0))
    rates = np.log(np.linalg.norm(start, axis=0) / np.linalg.norm(later, axis=0)) / TIME
    assert rates[[0, 3, 8, 47]] == pytest.approx(4 * np.pi * np.array([2, 6, 12, 42]), rel=0.02)


def test_derivative_is_a_normalized_difference_quotient():
    shape = prepared_source()
    before, after = lbo_match.heat_kernel_signature(shape, [TIME, TIME + 1e-7]).T
    areas = vertex_areas(shape.mesh.vertices, shape.mesh.faces)
    expected = (after - before) / np.sqrt(np.average((after - before) ** 2, weights=areas))
    found = lbo_match.heat_kernel_signature_derivative(shape, TIME)[:, 0]
    assert found == pytest.approx(expected, rel=0.02)


def test_default_times_are_the_papers():
    shape = prepared_source()
    first = lbo_match.match_eigenfunctions(shape, shape).source_eigenvalues[0]
    expected = lbo_match.heat_kernel_signature(shape, np.geomspace(1 / (50 * first), 1 / first, 6))
    assert lbo_match.heat_kernel_signature(shape) == pytest.approx(expected)


@pytest.mark.parametrize(("vertex", "time"), [(-1, 0.1), (4000, 0.1), (0, -1), (0, np.nan)])
def test_bad_arguments(ball, vertex, time):
    with pytest.raises(ValueError, match="must be"):
        lbo_match.heat_kernel(ball, vertex, time)
