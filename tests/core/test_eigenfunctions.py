"""The paper's method through its public functions."""

import lbo_match
import numpy as np
import pytest
from lbo_match import Mesh, match_by_paper, match_eigenfunctions
from lbo_match.demo.creature import SKELETON
from lbo_match.findings import Code
from sample_shapes import (
    TARGET,
    creature_size,
    errors,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    says,
    vertex_near,
)
from scipy.spatial import KDTree

from benchmarks.measures import eigenfunctions_right
from benchmarks.meshes import disguise


def matched(**options):
    return match_eigenfunctions(prepared_source(), prepared_target(), **options)


def test_two_poses_get_the_same_functions():
    found = matched()
    truth = KDTree(rest_mesh().vertices).query(rest_mesh(TARGET).vertices)[1]
    assert eigenfunctions_right(found, truth, np.arange(len(truth)))
    assert found.source_eigenvalues == pytest.approx(found.target_eigenvalues, rel=0.3)
    unmatched = lbo_match.diffusion_map(prepared_target(), 0, count=10)
    assert found.unmatched_target_functions == pytest.approx(unmatched)
    assert found.target_functions == pytest.approx(unmatched[:, found.permutation] * found.signs)


@pytest.mark.parametrize(("seed", "spec"), [(0, TARGET), (1, TARGET), (2, (9000, 1))])
def test_turning_scaling_and_renumbering_change_nothing(seed, spec):
    mesh = posed_mesh(spec=spec)
    disguised, new_index = disguise((mesh.vertices, mesh.faces), np.random.default_rng(seed))
    plain, found = (match_eigenfunctions(prepared_source(), m) for m in (mesh, Mesh(*disguised)))
    assert found.permutation.tolist() == plain.permutation.tolist()
    assert found.signs.tolist() == plain.signs.tolist()
    assert found.costs.total == pytest.approx(plain.costs.total, rel=1e-5)
    assert np.abs(found.target_functions[new_index] - plain.target_functions).max() < 1e-4


@pytest.mark.parametrize("count", [2, 30])
def test_the_range_of_counts(count):
    found = match_eigenfunctions(prepared_source(), prepared_source(), count=count)
    assert found.permutation.tolist() == list(range(count))
    assert (found.signs == 1).all()


@pytest.mark.parametrize(
    "option",
    [
        {"weighting_count": 3},
        {"signature_count": 2},
        {"heat_count": 50},
        {"threshold": 0.5},
        {"alpha": 2},
    ],
)
def test_each_parameter_reaches_the_cost(option):
    assert matched(**option).costs.total != pytest.approx(matched().costs.total, rel=1e-5)


def test_own_signatures_and_weightings_can_restate_the_papers():
    shapes = prepared_source(), prepared_target()
    signatures = [lbo_match.heat_kernel_signature_derivative(shape) for shape in shapes]
    weightings = [lambda z: np.clip(z / 0.1 - 1, 0, 1), lambda z: np.clip(2 - z / 0.1, 0, 1)]
    assert matched(weightings=weightings).costs.total == pytest.approx(matched().costs.total)
    restated = matched(signatures=signatures).costs.signature
    assert restated == pytest.approx(matched().costs.signature, rel=0.05)
    doubled = matched(signatures=[2 * table for table in signatures]).costs.signature
    assert doubled == pytest.approx(4 * restated)


@pytest.mark.parametrize(
    "option",
    [
        {"count": 1},
        {"count": 31},
        {"count": 2.5},
        {"threshold": 0},
        {"alpha": -1},
        {"heat_count": 0},
        {"weightings": []},
        {"signatures": (np.ones((3, 2)), np.ones((3, 2)))},
    ],
)
def test_bad_parameters_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        matched(**option)


def test_preparing_changes_no_result():
    assert match_eigenfunctions(rest_mesh(), posed_mesh()).costs == matched().costs


def test_markers_start_at_the_extremities_and_find_their_partners():
    found = match_by_paper(prepared_source(), prepared_target())
    assert found.method == "paper"
    assert found.confidence > 0.5
    assert errors(found)[found.markers[:5, 1]].max() < 5  # Less than a paw's length.
    assert errors(found)[found.markers[:, 1]].mean() < 6  # As rough as ten functions are.
    first = rest_mesh(TARGET).vertices[found.markers[:7, 1]]
    for bone in "tail_tip", "hand.L", "hand.R", "foot.L", "foot.R":
        end = rest_mesh().vertices[vertex_near(SKELETON.tails[SKELETON.names.index(bone)])]
        assert np.linalg.norm(first - end, axis=1).min() < 0.05 * creature_size()
    assert len(set(found.markers[:, 1])) == 32


def test_a_map_from_too_few_functions_is_not_trusted():
    found = match_by_paper(prepared_source(), prepared_target(), count=2, signature_count=1)
    assert errors(found).mean() > 5
    assert found.confidence < 0.5
    assert says(found, Code.DISPUTED)
