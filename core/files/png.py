"""PNG bytes. Blender takes pixels only as four floats each, at many times the memory."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

COLOR_TYPES = {1: 0, 3: 2, 4: 6}  # By the number of channels.
FILTER_UP = 2


def encode_png(pixels: NDArray[np.uint8]) -> bytes:
    """Of (h, w, 1, 3 or 4) `pixels`, with the bottom row first."""
    height, width, channels = pixels.shape
    rows = np.full((height, 1 + width * channels), FILTER_UP, np.uint8)
    rows[:, 1:] = top_down = pixels[::-1].reshape(height, -1)
    rows[1:, 1:] -= top_down[:-1]
    header = struct.pack(">IIBBBBB", width, height, 8, COLOR_TYPES[channels], 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each))
        for each in chunks
    )
