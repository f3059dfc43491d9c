"""A prepared shape as named arrays, to pass between processes of one version. Not for storage."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from .preparation import PreparedShape


def shape_to_arrays(shape: PreparedShape) -> dict[str, NDArray[Any]]:
    return _flattened(shape, "")


def shape_from_arrays(arrays: Mapping[str, NDArray[Any]]) -> PreparedShape:
    return _rebuilt(PreparedShape, arrays, "")


def _flattened(record: Any, prefix: str) -> dict[str, NDArray[Any]]:
    arrays = {}
    for name in _arguments(record):
        value = getattr(record, name)
        if is_dataclass(value):
            arrays.update(_flattened(value, f"{prefix}{name}."))
        else:
            arrays[prefix + name] = np.asarray(value)
    return arrays


def _rebuilt(kind: Any, arrays: Mapping[str, NDArray[Any]], prefix: str) -> Any:
    hints, values = get_type_hints(kind), {}
    for name in _arguments(kind):
        if is_dataclass(hints[name]):
            values[name] = _rebuilt(hints[name], arrays, f"{prefix}{name}.")
        elif hints[name] is float or get_origin(hints[name]) is list:
            values[name] = arrays[prefix + name].tolist()
        else:
            values[name] = arrays[prefix + name]
    return kind(**values)


def _arguments(record: Any) -> list[str]:
    return [field.name for field in fields(record) if field.init]
