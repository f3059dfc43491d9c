"""The search over signs and order."""

from itertools import permutations

import numpy as np
import pytest
from lbo_match.paper.cost import automatic_alpha, costs
from lbo_match.paper.moments import standard_moments
from lbo_match.paper.parameters import Settings
from lbo_match.paper.search import all_signs, search
from lbo_match.spectral.laplacian import laplacian
from lbo_match.spectral.spectrum import solve_spectrum
from sample_shapes import hull, prepared_source, prepared_target, sphere


@pytest.mark.parametrize(("count", "seed"), [(2, 0), (5, 1), (10, 2), (10, 3), (10, 4), (20, 5)])
def test_planted_signs_and_order_are_recovered(count, seed):
    random, source = np.random.default_rng(seed), prepared_source().moments_for(Settings(count))
    order = np.arange(count)
    for start in range(0, count - 1, 4):
        order[start : start + 3] = random.permutation(order[start : start + 3])
    signs = random.choice([-1, 1], count)
    back = np.argsort(order)
    best = search(source, source.reordered(back, signs[back]), automatic_alpha(source))[0]
    assert best.order.tolist() == order.tolist()
    assert best.signs.tolist() == signs.tolist()
    assert best.cost == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("pose", ["trot", "rear"])
@pytest.mark.parametrize("count", [3, 4])
def test_the_search_finds_what_brute_force_finds(pose, count):
    source, target = (
        s.moments_for(Settings(count)) for s in (prepared_source(), prepared_target(pose))
    )
    alpha = automatic_alpha(source)
    everything = {
        order: [costs(source, target, signs, np.array(order), alpha) for signs in all_signs(count)]
        for order in permutations(range(count))
    }
    # The paper takes the order from C + C^S, and then the signs from the whole cost.
    order = min(everything, key=lambda o: min(c.moments + c.signature for c in everything[o]))
    found = search(source, target, alpha)
    assert tuple(found[0].order) == order
    assert found[0].cost == pytest.approx(min(c.total for c in everything[order]))
    assert len(found) == 2**count
    assert [choice.cost for choice in found] == sorted(choice.cost for choice in found)


def test_only_the_gradient_terms_resolve_an_antisymmetric_sign():
    half = sphere(1200).vertices[:560][:, ::-1]  # Those with x > 0.
    ball = np.vstack([half, half * [-1, 1, 1]])
    faces, (x, y, z) = hull(ball).faces, ball.T
    egg = np.column_stack([x * (1 + 0.3 * y), 1.4 * y + 0.3 * z**2, 2 * z + 0.4 * y**2])
    spectrum = solve_spectrum(*laplacian(egg, faces), 30)
    source = standard_moments(faces, spectrum, Settings(5))
    functions = spectrum.eigenfunctions[:, :5]
    parity = np.sign((functions[:560] * functions[560:]).sum(axis=0))
    assert -1 in parity

    order, plus = np.arange(5), np.ones(5)
    mirrored = source.reordered(order, parity)
    wrong = costs(source, mirrored, plus, order, automatic_alpha(source))
    assert wrong.moments + wrong.signature < 1e-4 * wrong.total
    assert search(source, mirrored, wrong.alpha)[0].signs.tolist() == parity.tolist()
