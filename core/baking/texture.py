"""An image as a renderer samples it, and the two color spaces that images have."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..colors import to_linear

STEPS = 2**14  # Of the tables. The darkest sRGB byte is five of them.
_LEVELS = np.linspace(0, 1, STEPS + 1)
_DECODED = to_linear(_LEVELS).astype(np.float32)
_ENCODED = np.rint(255 * np.interp(_LEVELS, to_linear(_LEVELS), _LEVELS)).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Texture:
    """`pixels` (h, w, 4) are bytes or floats, with the bottom row first."""

    pixels: NDArray[Any]
    is_srgb: bool
    is_blended: bool = True
    extension: str = "REPEAT"  # Or "MIRROR". With any other, its border goes on.

    def sample(self, uvs: Floats) -> Floats:
        """(m, 4) linear values at `uvs` (m, 2)."""
        height, width = self.pixels.shape[:2]
        x, y = uvs[:, 0] * width - 0.5, uvs[:, 1] * height - 0.5
        left, low = (np.floor(each) if self.is_blended else np.rint(each) for each in (x, y))
        columns = [self._inside(left.astype(np.int64) + step, width) for step in (0, 1)]
        rows = [self._inside(low.astype(np.int64) + step, height) * width for step in (0, 1)]
        if self.is_blended:
            across, up = (each.astype(np.float32)[:, None] for each in (x - left, y - low))
            below, above = (
                _blend(self._at(row + columns[0]), self._at(row + columns[1]), across)
                for row in rows
            )
            values = _blend(below, above, up)
        else:
            values = self._at(rows[0] + columns[0])
        if self.pixels.dtype == np.uint8:
            values *= 1 / 255
        if self.is_srgb:
            values[:, :3] = _looked_up(_DECODED, values[:, :3])
        return values

    def _at(self, texels: Ints) -> Floats:
        return self.pixels.reshape(-1, 4).take(texels, axis=0).astype(np.float32)

    def _inside(self, numbers: Ints, count: int) -> Ints:
        if self.extension == "MIRROR":
            return np.minimum(numbers % (2 * count), (-1 - numbers) % (2 * count))
        return numbers % count if self.extension == "REPEAT" else numbers.clip(0, count - 1)


def as_bytes(values: Floats) -> NDArray[np.uint8]:
    return (values * 255 + 0.5).clip(0, 255).astype(np.uint8)


def as_srgb_bytes(linear: Floats) -> NDArray[np.uint8]:
    return _looked_up(_ENCODED, linear)


def _looked_up(table: NDArray[Any], values: Floats) -> NDArray[Any]:
    return table.take((values * STEPS + 0.5).astype(np.intp), mode="clip")


def _blend(first: Floats, second: Floats, share: Floats) -> Floats:
    """In place."""
    second -= first
    second *= share
    first += second
    return first
