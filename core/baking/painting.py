"""From the source's materials to images for one atlas of the target."""

from collections.abc import Callable, Generator, Mapping, Sequence
from enum import StrEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, length
from .texel_map import Samples, TexelMap
from .texture import as_bytes, as_srgb_bytes

Pixels: TypeAlias = NDArray[np.uint8]
Field: TypeAlias = Callable[[Floats], Floats]  # From samples' values to linear (m, 4), or (1, 4).

MARGIN = 1 / 128  # Of the size: enough for the first few mipmaps.
FEW_TEXELS = 1024  # A smaller image is painted at twice its size, lest fine detail alias.


class Channel(StrEnum):
    """Named as the inputs of a Principled BSDF."""

    COLOR = "Base Color"
    ALPHA = "Alpha"
    ROUGHNESS = "Roughness"
    METALLIC = "Metallic"
    NORMAL = "Normal"  # As in an image, from 0 to 1.


Look: TypeAlias = Mapping[Channel, Field]


def painted_size(size: int) -> int:
    return 2 * size if size <= FEW_TEXELS else size


def paint(
    texel_map: TexelMap, looks: Sequence[Look], channels: Sequence[Channel], size: int
) -> Generator[float, None, dict[Channel, Pixels]]:
    """Yields the share that is done. Each image is (size, size, k), with the bottom row first."""
    atlas = texel_map.atlas
    widths = {each: 3 if each in (Channel.COLOR, Channel.NORMAL) else 1 for each in channels}
    images = {each: np.zeros((atlas.size**2, width), np.uint8) for each, width in widths.items()}
    for share, samples in texel_map.bands():
        counts = np.bincount(samples.materials, minlength=len(looks))
        for material in np.flatnonzero(counts).tolist():
            is_all = counts[material] == len(samples.texels)
            own = samples if is_all else samples.at(np.flatnonzero(samples.materials == material))
            for channel, image in images.items():
                image[own.texels] = _shaded(channel, looks[material][channel], own)
        yield share
    is_empty = atlas.owners < 0
    for image in images.values():  # The background shows in the smallest mipmaps.
        image[is_empty] = (
            image[::97][~is_empty[::97]].mean(axis=0) if atlas.covered > 97**2 else 128
        )
    for ring, inside in atlas.margins(max(round(MARGIN * atlas.size), 4)):
        for image in images.values():
            image[ring] = image[inside]
    return {channel: _reduced(image, atlas.size // size, size) for channel, image in images.items()}


def _shaded(channel: Channel, field: Field, samples: Samples) -> Pixels:
    values = field(samples.values)
    if channel is Channel.COLOR:
        return as_srgb_bytes(values[:, :3])
    if channel is not Channel.NORMAL:
        return as_bytes(values[:, :1])
    normals = np.broadcast_to(2 * values[:, :3] - 1, (len(samples.values), 3)).copy()
    tilts = normals[:, :1] * samples.values[:, -4:-2] + normals[:, 1:2] * samples.values[:, -2:]
    # The two faces are never quite parallel, which would flatten the detail.
    normals[:, :2] = tilts * (length(normals[:, :2]) / (length(tilts) + 1e-12))[:, None]
    return as_bytes(normals / (2 * length(normals)[:, None] + 1e-12) + 0.5)


def _reduced(image: Pixels, factor: int, size: int) -> Pixels:
    blocks = image.reshape(size, factor, size, factor, -1)
    return blocks[:, 0, :, 0] if factor == 1 else np.rint(blocks.mean(axis=(1, 3))).astype(np.uint8)
