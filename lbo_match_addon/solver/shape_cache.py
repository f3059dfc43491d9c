"""The shapes that were prepared most recently, and the matchers between them."""

from __future__ import annotations

from collections import OrderedDict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...core import PreparedShape
    from ...core.matcher import Matcher


CAPACITY = 4  # A source and a few targets. Each holds its mesh at full resolution.

_shapes: OrderedDict[str, PreparedShape] = OrderedDict()
matchers: dict[tuple[str, str], Matcher] = {}  # By the keys of shapes that are remembered.


def recall(key: str) -> PreparedShape | None:
    if key in _shapes:
        _shapes.move_to_end(key)
    return _shapes.get(key)


def remember(key: str, shape: PreparedShape) -> None:
    _shapes[key] = shape
    _shapes.move_to_end(key)
    while len(_shapes) > CAPACITY:
        oldest, _ = _shapes.popitem(last=False)
        for keys in [keys for keys in matchers if oldest in keys]:
            del matchers[keys]


def forget_all() -> None:
    _shapes.clear()
    matchers.clear()
