"""The shapes that were prepared most recently, so that matching again skips that work."""

from __future__ import annotations

from collections import OrderedDict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...core import PreparedShape


CAPACITY = 4  # A source and a few targets. Each holds its mesh at full resolution.

_shapes: OrderedDict[str, PreparedShape] = OrderedDict()


def recall(key: str) -> PreparedShape | None:
    if key in _shapes:
        _shapes.move_to_end(key)
    return _shapes.get(key)


def remember(key: str, shape: PreparedShape) -> None:
    _shapes[key] = shape
    _shapes.move_to_end(key)
    while len(_shapes) > CAPACITY:
        _shapes.popitem(last=False)


def forget_all() -> None:
    _shapes.clear()
