"""The core with 32-bit default integers, as NumPy 1.x has them on Windows."""

import numpy as np
import pytest
from lbo_match import match
from lbo_match.arrays import pair_keys
from lbo_match.geometry.sampling import curve_order
from lbo_match.geometry.triangles import positions_in
from lbo_match.surface.resampling import split_long_edges
from sample_shapes import posed_mesh, rest_mesh

from tests import windows_integers

pytestmark = pytest.mark.skipif(not windows_integers.is_on, reason="NumPy 2 has 64 bits everywhere")

MANY = 2**17  # With this many vertices, the 32-bit keys of 0 and of TWIN are equal.
TWIN = 2**15


def evaluate(text):
    names = {"np": np, "__windows__": windows_integers, "mask": np.ones(3, bool)}
    exec(windows_integers.rewritten(f"value = {text}"), names)
    return names["value"]


@pytest.mark.parametrize(
    ("bits", "expressions"),
    [
        (32, "np.arange(3); np.array([1]); np.zeros(3, dtype=int); np.ones(3).astype(int)"),
        (32, "mask.sum(); np.cumsum(mask); mask * 2; np.where(mask, 1, -1); np.indices((2, 2))"),
        (32, "np.full(np.int64(3), -1); np.arange(3) @ [1, 2, 4]; np.arange(3) * np.int64(2)"),
        (64, "np.argsort(mask); np.nonzero(mask)[0]; np.bincount(mask); np.array([2**40])"),
        (64, "np.arange(3, dtype=np.int64).sum(); np.arange(3) + np.argsort(mask)"),
    ],
)
def test_the_emulation_gives_the_widths_of_windows(bits, expressions):
    for text in expressions.split("; "):
        assert evaluate(text).itemsize * 8 == bits, text


def test_the_emulation_reaches_the_core_and_refuses_narrow_keys():
    assert positions_in([0], 2).dtype == np.int32
    for text in "np.arange(500) * 500", "np.arange(500) << 20":
        with pytest.raises(OverflowError, match="pair_keys"):
            evaluate(text)


def test_pair_keys():
    assert pair_keys(np.int32([0, TWIN]), np.int32([5, 5]), MANY).tolist() == [5, 2**32 + 5]


def test_points_on_a_line_are_sorted_along_it():
    places = np.random.default_rng(0).permutation(1000) ** 2 / 1e6
    order = curve_order(np.outer(places, (1, 0, 0)), np.ones(1000))
    assert np.array_equal(order, np.argsort(places))


def test_edges_with_equal_narrow_keys_get_a_midpoint_each():
    vertices, faces = np.zeros((MANY, 3)), np.int32([[0, MANY - 1, 1], [TWIN, MANY - 1, 2]])
    vertices[[0, 1, TWIN, 2], 0] = 4, 2, -4, -2
    assert split_long_edges(vertices, faces, 3)[0][MANY:, 0].tolist() == [2, -2]


def test_a_large_mesh_gets_the_same_map_as_elsewhere():
    """Above 100,000 vertices, the first reduction relies on the spatial sort."""
    source, target = rest_mesh((20_000, 1)), posed_mesh(spec=(110_000, 2))
    found = match(source, target)
    with windows_integers.switched(False):
        expected = match(source, target)
    assert np.array_equal(found.triangle, expected.triangle)
    assert np.array_equal(found.barycentric, expected.barycentric)
    assert found.confidence == expected.confidence
