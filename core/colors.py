"""The colors that make a match visible. Colors are (n, 3) linear RGB, from 0 to 1."""

import colorsys

import numpy as np

from .arrays import Bools, Floats

BLUE_WHITE_RED = ((0.10, 0.25, 0.85), (1.0, 1.0, 1.0), (0.85, 0.10, 0.10))
# Ordered by lightness as well as hue, so that it reads with any color vision.
RED_YELLOW_PALE = ((0.70, 0.05, 0.10), (0.98, 0.70, 0.15), (0.80, 0.93, 0.95))
GRAY = 0.13  # Linear: darker than the neutral tones of the pattern, lighter than the viewport.
STRIPES = 9  # Waves along the longest side: enough to show a slide, few enough for a coarse mesh.
STRIPE_DEPTH = 0.55  # How far toward white the stripes go where they cross.
GOLDEN_TURN = (3 - 5**0.5) / 2  # Steps of this size keep any number of hues well apart.


def diverging_colors(values: Floats, limit: float) -> Floats:
    """Blue at `-limit` and below, white at zero, red at `limit` and above."""
    return _ramp(0.5 + 0.5 * values / (limit or 1.0), BLUE_WHITE_RED)


def color_limit(values: Floats) -> float:
    """A limit for `diverging_colors` that a few extreme values do not wash out."""
    return float(np.quantile(np.abs(values), 0.95))


def confidence_colors(confidence: Floats) -> Floats:
    """Red at 0, yellow at 0.5 and pale blue at 1."""
    return _ramp(confidence, RED_YELLOW_PALE)


def pattern_colors(points: Floats) -> Floats:
    """A smooth pattern on (n, 3) points: hue tells the region, and soft stripes the place in it.

    Each axis drives one channel, so the two sides of a symmetric shape differ.
    """
    low, high = np.quantile(points, [0.02, 0.98], axis=0)
    longest = (high - low).max() or 1.0
    centered = ((points - (low + high) / 2) / longest).astype(np.float32)  # Twice as fast.
    extents = np.maximum((high - low) / longest, 1e-3).astype(np.float32)
    hue = 0.66 + 0.34 * np.tanh(3 * centered / extents)
    waves = np.square(np.square(np.cos(np.pi * STRIPES * centered)))
    return to_linear(hue + (1 - hue) * STRIPE_DEPTH * waves.mean(axis=1, keepdims=True))


def grayed(colors: Floats, has_counterpart: Bools | None) -> Floats:
    """Plain gray wherever the other mesh has nothing. None means that it has everything."""
    return colors if has_counterpart is None else np.where(has_counterpart[:, None], colors, GRAY)


def distinct_colors(count: int) -> Floats:
    """Vivid colors that are easy to tell apart. A longer list starts with the shorter one."""
    colors = [
        colorsys.hsv_to_rgb(index * GOLDEN_TURN % 1, 0.9, 0.7 if index % 4 == 3 else 1.0)
        for index in range(count)
    ]
    return to_linear(np.array(colors).reshape(-1, 3))


def checker_texture(size: int, squares: int) -> Floats:
    """(size, size, 4) sRGB pixels with alpha: a checkerboard whose hue changes across the image."""
    v, u = np.indices((size, size)) / size
    hue = 0.6 + 0.35 * np.cos(2 * np.pi * ((u + 1.5 * v)[..., None] + np.arange(3) / 3))
    is_light = (np.floor(u * squares) + np.floor(v * squares)) % 2 == 0
    return np.dstack([np.where(is_light[..., None], 0.7 + 0.3 * hue, 0.85 * hue), np.ones_like(u)])


def _ramp(positions: Floats, stops: tuple[tuple[float, float, float], ...]) -> Floats:
    """Blend evenly spaced sRGB stops. A lookup table is several times as fast as the formula."""
    steps = np.linspace(0, len(stops) - 1, 1025)
    table = np.stack([np.interp(steps, range(len(stops)), c) for c in np.transpose(stops)], axis=1)
    rows = (positions * (len(steps) - 1) + 0.5).astype(np.intp)
    return to_linear(table).astype(np.float32).take(rows, axis=0, mode="clip")


def to_linear(srgb: Floats) -> Floats:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
