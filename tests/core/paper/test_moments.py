"""Moments and costs, against plain loops over the paper's formulas."""

from itertools import product

import numpy as np
import pytest
from lbo_match.paper.cost import automatic_alpha, balanced, cost_table, costs, total_costs
from lbo_match.paper.moments import compute_moments, soft_thresholds
from lbo_match.paper.search import all_signs
from sample_shapes import sphere

N, Q, P, TH = 3, 2, 2, 0.4


def paper_weight(p, value):
    w0 = 0 if abs(value) < TH else 1 if abs(value) > 2 * TH else (abs(value) - TH) / TH
    return 1 - w0 if p else w0


def example(seed):
    random, faces = np.random.default_rng(seed), sphere(20).faces
    vertices = sphere(20).vertices * random.uniform(0.8, 1.2, (20, 1))
    areas, phi, psi = random.random(20), random.normal(size=(20, N)), random.normal(size=(20, Q))
    moments = compute_moments(faces, areas, phi, psi, soft_thresholds(P, TH))
    return moments, vertices, faces, areas, phi, psi


def cross_integral(vertices, faces, first, second, third, p):
    total = 0
    for face in faces:
        jacobian = vertices[face[1:]] - vertices[face[0]]
        gradient = jacobian.T @ np.linalg.inv(jacobian @ jacobian.T) @ [[-1, 1, 0], [-1, 0, 1]]
        area_times_normal = np.cross(*jacobian) / 2
        nu = np.cross(gradient @ first[face], gradient @ second[face]) @ area_times_normal
        total += nu * np.mean([value * paper_weight(p, value) for value in third[face]])
    return total


def test_each_tensor_is_the_papers_sum():
    moments, vertices, faces, areas, phi, psi = example(0)
    for i, j, k in product(range(N), repeat=3):
        expected = sum(areas * phi[:, i] * phi[:, j] * phi[:, k])
        assert moments.triple[i, j, k] == pytest.approx(expected)
        for p in range(P):
            expected = cross_integral(vertices, faces, phi[:, i], phi[:, j], phi[:, k], p)
            assert moments.gradient[i, j, k, p] == pytest.approx(expected, abs=1e-12)
    for i, q in product(range(N), range(Q)):
        assert moments.signature[i, q] == pytest.approx(sum(areas * phi[:, i] * psi[:, q]))
        for k, p in product(range(N), range(P)):
            expected = cross_integral(vertices, faces, phi[:, i], psi[:, q], phi[:, k], p)
            assert moments.gradient_signature[i, q, k, p] == pytest.approx(expected)


def test_each_cost_term_is_the_papers_sum():
    x, y, s, pi = example(0)[0], example(1)[0], np.array([1, -1, -1]), np.array([2, 0, 1])
    terms = np.zeros(4)
    for i, j, k in product(range(N), repeat=3):
        sign, there = s[i] * s[j] * s[k], (pi[i], pi[j], pi[k])
        terms[0] += (x.triple[i, j, k] - sign * y.triple[there]) ** 2
        terms[2] += sum((x.gradient[i, j, k] - sign * y.gradient[there]) ** 2)
    for i, q in product(range(N), range(Q)):
        terms[1] += N * (x.signature[i, q] - s[i] * y.signature[pi[i], q]) ** 2
        for k in range(N):
            theirs = s[i] * s[k] * y.gradient_signature[pi[i], q, pi[k]]
            terms[3] += sum((x.gradient_signature[i, q, k] - theirs) ** 2)
    found = costs(x, y, s, pi, alpha=0.3)
    assert [
        found.moments,
        found.signature,
        found.gradient,
        found.gradient_signature,
    ] == pytest.approx(terms)
    assert found.total == pytest.approx(terms @ [1, 1, 0.3, 0.3])


@pytest.mark.parametrize("alpha", [0, 0.7])
def test_pricing_all_signs_at_once_gives_the_same_totals(alpha):
    x, y, order = example(0)[0], example(1)[0], np.array([1, 2, 0])
    expected = [costs(x, y, signs, order, alpha).total for signs in all_signs(N)]
    assert total_costs(x, y, all_signs(N), order, alpha) == pytest.approx(expected)


def test_each_order_of_a_table_is_priced_with_its_own_signs():
    x, y, orders = example(0)[0], example(1)[0], np.array([[1, 2, 0], [2, 1, 0]])
    signs = all_signs(N).reshape(2, -1, N)
    expected = [[costs(x, y, s, orders[i], 0.7).total for s in signs[i]] for i in range(2)]
    assert cost_table(x, y, signs, orders, 0.7) == pytest.approx(np.array(expected))


def test_alpha_is_the_papers_ratio():
    x = example(0)[0]
    plain = (x.triple**2).sum() + N * (x.signature**2).sum()
    gradients = (x.gradient**2).sum() + (x.gradient_signature**2).sum()
    assert automatic_alpha(x) == pytest.approx(plain / gradients)


def test_balancing_levels_the_gradient_terms_and_keeps_alpha():
    x, y = example(0)[0], example(1)[0]
    level_x, level_y = balanced(x, y)
    assert (level_x.gradient**2).sum() == pytest.approx((level_x.gradient_signature**2).sum())
    assert automatic_alpha(level_x) == pytest.approx(automatic_alpha(x))
    assert level_y.gradient * x.gradient.max() == pytest.approx(y.gradient * level_x.gradient.max())


@pytest.mark.parametrize("count", [1, 2, 5])
def test_weighting_functions_sum_to_one(count):
    magnitudes = np.linspace(0, 3, 50)
    assert sum(w(magnitudes) for w in soft_thresholds(count, TH)) == pytest.approx(np.ones(50))
