"""The calls into BLAS and LAPACK, against NumPy's own arithmetic."""

import numpy as np
import pytest
from lbo_match import match
from lbo_match.geometry.bands import narrow_numbers
from lbo_match.geometry.triangles import unique_edges
from lbo_match.linear import direct, wrapped
from lbo_match.linear.banded import BlockSystem, Cholesky
from lbo_match.linear.dense import group_products, product, triple_sums
from lbo_match.linear.iterative import conjugate_gradients
from lbo_match.linear.lanczos import largest_eigenpairs
from lbo_match.linear.routines import routines
from sample_shapes import errors, posed_mesh, rest_mesh, sphere
from scipy import sparse

LAYOUTS = {
    "rows": lambda table: table,
    "columns": np.asfortranarray,
    "window": lambda table: np.pad(table, 3)[3:-3, 3:-3],
    "every other": lambda table: table.repeat(2, axis=1)[:, ::2],
    "backward": lambda table: table[::-1].copy()[::-1],
    "single": np.float32,
    "one row repeated": lambda table: np.broadcast_to(table[0], table.shape),
    "flags": lambda table: table > 0,
}


@pytest.fixture
def choosing_again():
    for cached in routines, direct._routine:
        cached.cache_clear()
    yield
    routines.cache_clear()


@pytest.fixture(params=[direct, wrapped], ids=["direct", "wrapped"])
def either_way(request, choosing_again, monkeypatch):
    if request.param is wrapped:
        monkeypatch.delattr("scipy.linalg.cython_blas.__pyx_capi__")
    assert routines() is request.param


FAULTS = {
    "no ctypes.pythonapi": lambda patch: patch.delattr("ctypes.pythonapi"),
    "wider integers": lambda patch: patch.setattr(
        direct, "_opened", lambda _: ("void (char *, int64_t *)", 0)
    ),
    "a wrong result": lambda patch: patch.setattr(direct, "solve", lambda _, __, rows: rows),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_where_direct_calls_fail_a_match_takes_the_public_ones(fault, choosing_again, monkeypatch):
    FAULTS[fault](monkeypatch)
    assert errors(match(rest_mesh(), posed_mesh())).mean() < 0.8
    assert routines() is wrapped


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("sizes", [(70, 30, 50), (1, 300, 200), (300, 1, 200), (300, 200, 1)])
def test_a_product_is_right_however_its_factors_lie_in_memory(name, sizes, either_way):
    random = np.random.default_rng(0)
    left, right = LAYOUTS[name](random.normal(size=sizes[:2])), random.normal(size=sizes[1:])
    for other in LAYOUTS.keys() - {"flags"}:
        factor = LAYOUTS[other](right)
        expected = np.einsum("ik,kj", left.astype(float), factor.astype(float))
        assert np.abs(product(left, factor) - expected).max() < 1e-4
        assert np.abs(product(factor.T, left.T) - expected.T).max() < 1e-4


def test_a_product_keeps_single_precision_and_leading_axes_and_refuses_a_mismatch(either_way):
    found = product(np.ones((2, 40, 30), np.float32), np.ones((30, 20), np.float32))
    assert (found.shape, found.dtype, set(found.ravel())) == ((2, 40, 20), np.float32, {30})
    with pytest.raises(ValueError, match="shapes"):
        product(np.ones((100, 30)), np.ones((60, 20)))


def test_triple_sums_are_those_of_the_plain_formula():
    a, c = (np.random.default_rng(size).normal(size=(900, size)) for size in (21, 3))
    assert triple_sums(a, c) == pytest.approx(np.einsum("ni,nj,nk", a, a, c))


def test_two_masses_on_a_spring(either_way):
    edges, weights = np.array([[1, 0]]), np.array([2.0])
    factor = Cholesky.of_springs(edges, weights, np.array([1.0, 3]))  # [[3, -2], [-2, 5]]
    assert factor.solve(np.eye(2)) == pytest.approx(np.array([[5, 2], [2, 3]]) / 11)
    with pytest.raises(ArithmeticError):
        Cholesky.of_springs(edges, weights, np.array([-3.0, 3]))


def test_conjugate_gradients_leave_three_thousandths_of_the_residual():
    matrix = sparse.diags_array([-1.0, 2.2, -1], offsets=[-1, 0, 1], shape=(300, 300)).tocsr()
    right = np.random.default_rng(0).normal(size=(300, 3))
    found = conjugate_gradients(matrix, right, np.zeros_like(right))
    assert np.linalg.norm(matrix @ found - right) < 0.003 * np.linalg.norm(right)
    assert not conjugate_gradients(matrix, 0 * right, 0 * right).any()


@pytest.mark.parametrize("size", [100, 2000])
def test_lanczos_finds_five_equal_eigenvalues(size):
    diagonal = 1 / np.arange(1, size + 1)
    diagonal[3:8] = diagonal[3]
    values, vectors = largest_eigenpairs(lambda rows: rows * diagonal, size, np.full(12, 1e-8))
    assert values == pytest.approx(diagonal[:12], rel=1e-10)
    assert vectors[:, :12] @ vectors[:, :12].T == pytest.approx(np.eye(12), abs=1e-8)


def test_products_are_summed_by_group():
    random = np.random.default_rng(0)
    groups, left, right = (
        random.integers(4, size=30),
        random.random((2, 30)),
        random.random((3, 30)),
    )
    expected = [left[:, groups == each] @ right[:, groups == each].T for each in range(5)]
    assert group_products(groups, left, right, 5) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("count", [5, 15, 100], ids=["one panel", "two", "many"])
def test_the_block_system_solves_the_least_squares_problem(count, either_way):
    random, edges = np.random.default_rng(0), unique_edges(sphere(count).faces)
    edges = narrow_numbers(edges, count)[edges]
    node_rows, edge_rows = random.normal(size=(count, 4, 3)), random.normal(size=(len(edges), 3, 5))
    dense = []
    for nodes, rows in [
        *zip(np.arange(count)[:, None], node_rows, strict=True),
        *zip(edges, edge_rows, strict=True),
    ]:
        full = np.zeros((len(rows), 2 * count + 1))
        full[:, [*(2 * nodes[:, None] + [0, 1]).ravel(), -1]] = rows
        dense.extend(full)
    expected = np.linalg.lstsq(np.array(dense)[:, :-1], np.array(dense)[:, -1], rcond=None)[0]
    normal = [rows[:, :, :-1].transpose(0, 2, 1) @ rows for rows in (node_rows, edge_rows)]
    assert BlockSystem(edges, count, 2).solve(*normal).ravel() == pytest.approx(expected, abs=1e-4)
