"""One field of all items of a Blender collection, as an array.

`foreach_get` and `foreach_set` copy a buffer in one piece only if it has the field's own C type,
and else loop over it in Python, many times slower. So the field is asked for its type.
NumPy's sized names will not do: on Windows, the 32-bit ones are C's `long`, which Blender lacks.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

_SIGNED = {-(2**7): np.byte, -(2**15): np.short}  # By their least value.


def read_array(items: Any, field: str, dtype: DTypeLike, width: int = 1) -> NDArray[Any]:
    """(n,) or (n, width) values, converted to `dtype`."""
    values = np.empty(len(items) * width, buffer_type(items[0], field) if len(items) else dtype)
    items.foreach_get(field, values)
    return values.astype(dtype, copy=False).reshape((-1, width) if width > 1 else -1)


def write_array(items: Any, field: str, values: ArrayLike) -> None:
    """`values` (n, ...) may be of any type."""
    dtype = buffer_type(items[0], field) if len(items) else None
    items.foreach_set(field, np.asarray(values, dtype).ravel())


def read_pixels(image: Any) -> NDArray[Any]:
    """(h, w, 4) bytes, or half floats if the image has floats."""
    pixels = _pixels(image).reshape(*image.size[:][::-1], -1)
    if not image.is_float:
        pixels *= 255
        return np.rint(pixels, out=pixels).astype(np.uint8)
    full = np.ones((*pixels.shape[:2], 4), np.half)
    full[..., : max(pixels.shape[2], 3)] = pixels
    return full


def copy_pixels(image: Any, other: Any) -> None:
    """To an image of the same size."""
    other.pixels.foreach_set(_pixels(image))


def _pixels(image: Any) -> NDArray[np.single]:
    pixels = np.empty(len(image.pixels), np.single)
    image.pixels.foreach_get(pixels)
    return pixels


def buffer_type(item: Any, field: str) -> type:
    """The C type of a field, given an item or its class."""
    definition = item.bl_rna.properties[field]
    if definition.type != "INT":
        return {"FLOAT": np.single, "BOOLEAN": np.bool_, "ENUM": np.ubyte}[definition.type]
    if definition.subtype == "UNSIGNED":
        return np.uintc
    return _SIGNED.get(definition.hard_min, np.intc)
