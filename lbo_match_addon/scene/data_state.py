"""All that is stored in some data-blocks, found by asking Blender what they have.

A list of edits to look for would always be short. This lists what to pass over instead, so that
anything unforeseen counts as an edit.
"""

import hashlib
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from bpy.types import ID

from .buffers import read_array

_PASSED_OVER = frozenset(
    {
        # Blender's own bookkeeping.
        *("rna_type", "original", "tag", "use_extra_user", "is_runtime_data", "preview"),
        *("library_weak_reference", "is_valid", "persistent_uid", "last_slot_identifier"),
        # What follows from the rest, or shows it a second time.
        *("dimensions", "matrix", "matrix_basis", "matrix_local", "matrix_world", "co_ui"),
        *("texspace_location", "texspace_size", "edit_bones", "action_suitable_slots"),
        *("vertices", "edges", "loops", "polygons", "loop_triangles", "loop_triangle_polygons"),
        *("vertex_normals", "polygon_normals", "corner_normals", "uv_layers", "vertex_colors"),
        *("color_attributes", "uv_layer_clone", "uv_layer_stencil"),
        *("children", "child", "channels", "strip_time", "NlaStrip.influence", "ShapeKey.data"),
        *("FCurve.color", "field", "collision"),
        # Looking at things.
        *("pose_position", "hide", "hide_viewport", "is_visible", "use_pin"),
    }
)
_INTERFACE = ("select", "active", "is_active", "show_expanded", "is_expanded", ".select", ".hide")
_FROM_EDIT_MODE = ("head_local", "tail_local", "matrix_local")  # Of a bone, and read-only.
_DIGITS = 4  # Edit Mode leaves rounding errors in bones.
_LAST_STEP = re.compile(r'(.*?)\.?(?:(\w+)|\["((?:[^"\\]|\\.)*)"\])')

Animated = dict[tuple[int, str], set[int]]  # For a struct's address and field, the array indices.


class _Fields(NamedTuple):
    values: list[str]
    pointers: list[str]
    collections: list[str]
    added: list[str]  # By other add-ons.


def state_digest(structs: Iterable[Any], animated: Animated) -> bytes:
    """It changes with any edit of the `structs`, but not with the values that are `animated`."""
    digest = hashlib.sha256()
    for fact in facts(structs, animated):
        digest.update(repr(fact).encode(errors="replace"))
    return digest.digest()


def animated_fields(block: ID, curves: Iterable[Any]) -> Animated:
    found: Animated = defaultdict(set)
    for curve in curves:
        if step := _LAST_STEP.fullmatch(curve.data_path):
            try:
                owner = block.path_resolve(step[1]) if step[1] else block
            except ValueError:  # The curve is for a bone or a key that this block lacks.
                continue
            found[owner.as_pointer(), step[2] or step[3]].add(curve.array_index)
    return found


def facts(structs: Iterable[Any], animated: Animated) -> Iterator[tuple[str, str, Any]]:
    """The type of a struct, a field, and its value, for the `structs` and all that they hold.

    Another data-block is given as itself, and not looked into. Our own records are left out.
    """
    waiting = deque(structs)
    numbers = {_identity(each): number for number, each in enumerate(waiting)}

    def reference(struct: Any) -> Any:
        if struct is None or (isinstance(struct, ID) and not struct.is_embedded_data):
            return struct
        if (identity := _identity(struct)) not in numbers:
            numbers[identity] = len(numbers)
            waiting.append(struct)
        return numbers[identity]

    while waiting:
        struct = waiting.popleft()
        kind, address, fields = type(struct).__name__, struct.as_pointer(), _fields(struct.bl_rna)
        values = {name: getattr(struct, name) for name in fields.values} | _custom(struct, fields)
        for name, value in values.items():
            yield kind, name, _plain(value, animated.get((address, name)))
        for name in fields.pointers:
            yield kind, name, reference(getattr(struct, name))
        for name in fields.collections:
            items = getattr(struct, name)
            if len(items) and _is_table(items[0]):
                yield kind, name, _table_digest(items)
            else:
                yield kind, name, len(items)
                shown = (each for each in items if not _is_interface_layer(each))
                yield from ((kind, name, reference(each)) for each in shown)


def _identity(struct: Any) -> tuple[type, int]:
    return type(struct), struct.as_pointer()


@cache
def _fields(definition: Any) -> _Fields:
    fields, kind = _Fields([], [], [], []), definition.identifier
    for each in definition.properties:
        name = each.identifier
        if kind == "Bone" and name in _FROM_EDIT_MODE:
            fields.values.append(name)
        elif _is_passed_over(kind, each):
            continue
        elif each.is_runtime:
            fields.added.append(name)
        elif each.type == "POINTER":
            fields.pointers.append(name)
        elif each.type == "COLLECTION":
            fields.collections.append(name)
        elif not each.is_readonly:
            fields.values.append(name)
    return fields


def _is_passed_over(kind: str, field: Any) -> bool:
    name = field.identifier
    if name.startswith(("lbo_match", *_INTERFACE)) or {name, f"{kind}.{name}"} & _PASSED_OVER:
        return True
    return getattr(field, "is_deprecated", False)  # Reading it would print a warning.


def _custom(struct: Any, fields: _Fields) -> dict[str, Any]:
    """Custom properties, and those of other add-ons. An empty group was only looked at."""
    try:
        found = {key: struct[key] for key in struct.keys() if not key.startswith("lbo_match")}  # noqa: SIM118
    except TypeError:  # This type has none.
        return {}
    found |= {name: getattr(struct, name) for name in fields.added if struct.is_property_set(name)}
    return {key: found[key] for key in sorted(found) if _plain(found[key]) not in ({}, [])}


def _plain(value: Any, skipped: set[int] | None = None) -> Any:
    if isinstance(value, float):
        return None if skipped else round(value, _DIGITS) + 0.0
    if isinstance(value, int | str | bytes | ID | None):
        return None if skipped else value
    if isinstance(value, set):
        return sorted(value)
    if hasattr(value, "id_properties_ensure") or hasattr(value, "to_dict"):
        entries = {key: _plain(each) for key, each in value.items()}
        return {key: each for key, each in entries.items() if each not in ({}, [])}
    return [_plain(each) for index, each in enumerate(value) if index not in (skipped or ())]


def _is_interface_layer(item: Any) -> bool:
    return hasattr(item, "domain") and item.name.startswith((*_INTERFACE, ".vs.", ".es.", ".uv_"))


def _is_table(item: Any) -> bool:
    """Keyframes and the values of attributes are too many to read one by one."""
    return item is not None and bool(_columns(item.bl_rna))


@cache
def _columns(definition: Any) -> list[tuple[str, int]]:
    """The name and width of each field, if all are numbers."""
    fields = _fields(definition)
    columns = [definition.properties[name] for name in fields.values]
    if any(fields[1:]) or any(each.type == "STRING" for each in columns):
        return []
    return [(each.identifier, getattr(each, "array_length", 0) or 1) for each in columns]


def _table_digest(items: Any) -> bytes:
    columns = [
        read_array(items, name, np.float64, size) for name, size in _columns(items[0].bl_rna)
    ]
    return hashlib.sha256(b"".join(each.tobytes() for each in columns)).digest()
