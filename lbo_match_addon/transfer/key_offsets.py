"""Finding and adding shape keys, and reading each name as one set of offsets over a character."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bpy.types import Object, ShapeKey

from ...core.arrays import Floats
from ..scene.character import Character
from ..scene.mesh_arrays import world_axes
from .rest_geometry import read_key


def key_names(obj: Object) -> list[str]:
    return obj.data.shape_keys.key_blocks.keys()[1:] if obj.data.shape_keys else []


def find_key(obj: Object, name: str) -> ShapeKey:
    return obj.data.shape_keys.key_blocks[name]


def add_key(obj: Object, name: str) -> ShapeKey:
    key = obj.shape_key_add(name=name, from_mix=False)
    key.value = 0  # From Blender 5.0 a new key starts at 1, which would change the shape.
    return key


def basis_of(key: ShapeKey) -> ShapeKey:
    keys: Any = key.id_data
    return keys.reference_key


def base_of(key: ShapeKey) -> ShapeKey:
    return basis_of(key) if key.relative_key == key else key.relative_key


def key_chain(key: ShapeKey) -> list[ShapeKey]:
    """The key and those that it builds on."""
    chain = [key]
    while chain[-1].relative_key not in chain:
        chain.append(chain[-1].relative_key)
    return chain


def read_offsets(character: Character, name: str, origin: Callable[[ShapeKey], ShapeKey]) -> Floats:
    """(n, 3) from each member's `origin` key to its key `name`, in world space."""
    offsets = np.zeros((character.vertex_count, 3))
    for member, own in character.split(offsets):
        if name in key_names(member):
            key = find_key(member, name)
            own[:] = (read_key(key) - read_key(origin(key))) @ world_axes(member)
    return offsets
