"""The attributes of a character's meshes, each name as one layer over the whole character."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from bpy.types import Attribute, Mesh, Object
from numpy.typing import DTypeLike

from ..scene.buffers import read_array
from ..scene.character import Character
from ..scene.color_layers import added_colors
from ..scene.mesh_arrays import read_corner_vertices
from .transfer_options import Report, label

# Built-in attributes that describe the source's own geometry, or that another option covers.
NOT_DATA = frozenset(
    {"position", "material_index", "sharp_face", "sharp_edge", "custom_normal", "uv_seam"}
)


class Format(NamedTuple):
    field: str
    dtype: DTypeLike
    width: int
    blends: bool


FORMATS = {
    "FLOAT": Format("value", np.float32, 1, True),
    "FLOAT2": Format("vector", np.float32, 2, True),
    "FLOAT_VECTOR": Format("vector", np.float32, 3, True),
    "FLOAT_COLOR": Format("color", np.float32, 4, True),
    "BYTE_COLOR": Format("color", np.float32, 4, True),
    "BOOLEAN": Format("value", bool, 1, False),
    "INT8": Format("value", np.intc, 1, False),
    "INT": Format("value", np.intc, 1, False),
    "INT16_2D": Format("value", np.intc, 2, False),
    "INT32_2D": Format("value", np.intc, 2, False),
    "QUATERNION": Format("value", np.float32, 4, False),  # A mean of rotations is not a rotation.
    "FLOAT4X4": Format("value", np.float32, 16, False),
}


@dataclass(frozen=True)
class Layer:
    """`holders` are the members that have it, each with the name of its attribute."""

    kind: str
    name: str
    data_type: str
    domain: str
    holders: dict[Object, str]

    @property
    def title(self) -> str:
        return _title(self.kind, self.name)

    def read(self, character: Character) -> np.ndarray:
        """(elements, width) values, which are zero on the other members."""
        form = FORMATS[self.data_type]
        values = np.zeros((sum(character.counts(self.domain)), form.width), form.dtype)
        for member, span in character.spans(self.domain).items():
            if member in self.holders:
                attribute = member.data.attributes[self.holders[member]]
                values[span] = on_domain(member.data, attribute, self.domain)
        return values


def find_layers(character: Character, kind: str, report: Report) -> list[Layer]:
    """Where members disagree on a name's type, the first decides. The report lists the rest."""
    by_name: dict[str, list[Object]] = {}
    for member in character.members:
        for name in _data_names(member.data):
            by_name.setdefault(name, []).append(member)
    named = {name: each for name, each in by_name.items() if _kind(each[0].data, name) == kind}
    if not named:
        report.skip(label(kind), "the source has none")
    return [layer for name in named if (layer := _layer(kind, name, named[name], report))]


def layer_names(mesh: Mesh, kind: str) -> list[str]:
    return [name for name in _data_names(mesh) if _kind(mesh, name) == kind]


def read_attribute(attribute: Attribute) -> np.ndarray:
    form = FORMATS[attribute.data_type]
    return read_array(attribute.data, form.field, form.dtype, form.width).reshape(-1, form.width)


def are_alike(data_type: str, other: str) -> bool:
    return data_type == other or {data_type, other} == {"FLOAT_COLOR", "BYTE_COLOR"}


def _layer(kind: str, name: str, members: list[Object], report: Report) -> Layer | None:
    first = members[0].data.attributes[name]
    if first.data_type not in FORMATS or first.domain == "EDGE":
        reason = "it is on edges" if first.data_type in FORMATS else "it is not numeric"
        report.skip(_title(kind, name), reason)
        return None
    holders, domains = {}, set()
    for member in members:
        attribute = member.data.attributes[name]
        if are_alike(attribute.data_type, first.data_type) and attribute.domain != "EDGE":
            holders[member] = name
            domains.add(attribute.domain)
        else:
            reason = f'it is of another kind on "{members[0].name}"'
            report.skip(f'{_title(kind, name)} of "{member.name}"', reason)
    # Corners can hold the values of both vertices and faces.
    return Layer(
        kind, name, first.data_type, domains.pop() if len(domains) == 1 else "CORNER", holders
    )


def on_domain(mesh: Mesh, attribute: Attribute, domain: str) -> np.ndarray:
    values = read_attribute(attribute)
    if attribute.domain == domain:
        return values
    if attribute.domain == "POINT":
        return values[read_corner_vertices(mesh)]
    return np.repeat(values, read_array(mesh.polygons, "loop_total", np.intc), axis=0)


def _data_names(mesh: Mesh) -> list[str]:
    passed_over = {*NOT_DATA, *added_colors(mesh)}
    names = (attribute.name for attribute in mesh.attributes)
    return [name for name in names if not name.startswith(".") and name not in passed_over]


def _kind(mesh: Mesh, name: str) -> str:
    if name in mesh.uv_layers:
        return "uv_maps"
    return "colors" if name in mesh.color_attributes else "attributes"


def _title(kind: str, name: str) -> str:
    return f'{label(kind).removesuffix("s")} "{name}"'
