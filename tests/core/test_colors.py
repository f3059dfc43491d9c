import numpy as np
import pytest
from lbo_match import colors


def test_the_diverging_scale_is_blue_white_red_and_clips():
    beyond_low, low, zero, high, beyond_high = colors.diverging_colors(np.arange(-4.0, 5, 2), 2)
    assert zero == pytest.approx([1, 1, 1])
    assert low == pytest.approx([0.0100, 0.0509, 0.6921], abs=1e-4)  # sRGB 0.10, 0.25, 0.85
    assert high == pytest.approx([0.6921, 0.0100, 0.0100], abs=1e-4)
    assert np.array_equal(beyond_low, low) and np.array_equal(beyond_high, high)


def test_a_function_that_is_zero_everywhere_is_white():
    zeros = np.zeros(3)
    assert colors.diverging_colors(zeros, colors.color_limit(zeros)) == pytest.approx(1)


def test_the_limit_ignores_an_outlier():
    assert colors.color_limit(np.array([*[-1.0, 1.0] * 50, 1000])) == 1


def test_confidence_gets_lighter_as_it_grows():
    luminance = colors.confidence_colors(np.linspace(0, 1, 11)) @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(luminance) > 0).all()


def test_the_pattern_is_smooth_tells_sides_apart_and_ignores_units():
    line = np.linspace(-1, 1, 1001)[:, None] * [0.2, 1, 0.5]
    points = np.vstack([line, line * [-1, 1, 1]])
    pattern = colors.pattern_colors(points)
    assert pattern.min() >= 0 and pattern.max() <= 1
    assert np.abs(np.diff(pattern[:1001], axis=0)).max() < 0.01
    assert np.abs(pattern[0] - pattern[1001]).max() > 0.4
    assert np.allclose(colors.pattern_colors(1000 * points + 7), pattern)


@pytest.mark.parametrize("points", [np.zeros((4, 3)), np.eye(3) * [1, 1, 0]], ids=["point", "flat"])
def test_the_pattern_of_a_shape_without_volume_is_finite(points):
    assert np.isfinite(colors.pattern_colors(points)).all()


def test_distinct_colors_differ_and_keep_their_numbers():
    many = colors.distinct_colors(12)
    assert np.array_equal(colors.distinct_colors(32)[:12], many)
    assert (np.linalg.norm(many[:, None] - many, axis=2) + np.eye(12)).min() > 0.1
    assert colors.distinct_colors(0).shape == (0, 3)


def test_the_checker_texture_alternates():
    pixels = colors.checker_texture(8, 4)
    is_light = pixels[..., :3].mean(axis=2) > 0.7
    assert np.array_equal(is_light, np.kron([[1, 0] * 2, [0, 1] * 2] * 2, np.ones((2, 2))))
    assert (pixels[..., 3] == 1).all() and pixels.max() <= 1
