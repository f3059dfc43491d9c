"""What the user has posed and not yet keyed, which Blender forgets when it plays a frame."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bpy.types import Scene

from ..rigging.transform_channels import CHANNELS


@contextmanager
def keeping_poses(scene: Scene) -> Iterator[None]:
    kept = [(holder, field, _value(holder, field)) for holder, field in _channels(scene)]
    try:
        yield
    finally:
        for holder, field, value in kept:
            if _value(holder, field) != value:
                setattr(holder, field, value)


def _channels(scene: Scene) -> Iterator[tuple[Any, str]]:
    for obj in scene.objects:
        if obj.animation_data:
            holders = obj, *(obj.pose.bones if obj.pose else ())
            yield from ((holder, field) for holder in holders for field in CHANNELS)
        if (keys := getattr(obj.data, "shape_keys", None)) and keys.animation_data:
            yield from ((block, "value") for block in keys.key_blocks)


def _value(holder: Any, field: str) -> Any:
    value = getattr(holder, field)
    return value if isinstance(value, float) else tuple(value)
