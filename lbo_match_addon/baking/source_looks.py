"""How a source looks: the channels of its materials, and the layers that they read."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Material, Object

from ...core.arrays import Floats
from ...core.baking.painting import Channel, Field, Look
from ...core.baking.texel_map import SourceData
from ...core.transfer.carrier import Carrier
from ..scene.character import Character
from ..transfer.kinds.materials import read_assignments, slot_materials
from ..transfer.source_layers import layer_names, on_domain
from ..transfer.transfer_options import Report
from .node_fields import WIDTHS, Constant, FieldReader, Layer

PLAIN: Look = {
    Channel.COLOR: Constant.of((0.8, 0.8, 0.8)),
    Channel.ALPHA: Constant.of(1),
    Channel.ROUGHNESS: Constant.of(0.5),
    Channel.METALLIC: Constant.of(0),
    Channel.NORMAL: Constant.of((0.5, 0.5, 1)),
}
PRECISIONS = {"UV": 0, "COLOR": 0.01}  # That of UVs depends on their scale.
SHADERS = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "EMISSION", "GROUP")


class SourceLooks(NamedTuple):
    """The `constants` are the channels that need no image."""

    looks: list[Look]
    data: SourceData
    constants: dict[Channel, Constant]


def read_looks(source: Character, carrier: Carrier, report: Report) -> SourceLooks:
    uv_maps = {layer.name for member in source.members for layer in member.data.uv_layers}
    reader, numbers = FieldReader(uv_maps), []
    looks: list[Look] = []
    tangent_maps: list[slice] = []
    reader.layer("UV")
    for member in source.members:
        used, own = np.unique(read_assignments(member.data), return_inverse=True)
        numbers.append(len(looks) + own)
        for material in ((slot_materials(member) or [None])[slot] for slot in used):
            reader.tangent_map = ""
            looks.append(_look(member, material, reader))
            tangent_maps.append(reader.span("UV", reader.tangent_map))
            if material and reader.unknown:
                report.warn(
                    f'"{reader.unknown[0]}" in the material "{material.name}" cannot be read, and '
                    "was left out. Bake that material to an image with Cycles first"
                )
            reader.unknown.clear()
    constants: dict[Channel, Constant] = {
        channel: first
        for channel in Channel
        if isinstance(first := looks[0][channel], Constant) and channel is not Channel.COLOR
        if all(look[channel] == first for look in looks)
    }
    columns = [np.vstack([_read(m, layer) for m in source.members]) for layer in reader.columns]
    values = np.nan_to_num(np.hstack(columns), posinf=0, neginf=0)[carrier.stored_corners]
    mesh = carrier.source
    look = np.concatenate(numbers)[carrier.stored_faces]
    spans = np.array([np.r_[each] for each in tangent_maps])[look[mesh.corner_faces]]
    data = SourceData(
        values,
        np.concatenate([[PRECISIONS[kind]] * WIDTHS[kind] for kind, _ in reader.columns]),
        look[mesh.triangle_faces],
        None if Channel.NORMAL in constants else np.take_along_axis(values, spans, 1),
    )
    return SourceLooks(looks, data, constants)


def _look(obj: Object, material: Material | None, reader: FieldReader) -> Look:
    look: dict[Channel, Field] = dict(PLAIN)
    if shader := _shader(material):
        colors = [each for each in shader.inputs if each.type == "RGBA"]
        sockets = {channel: shader.inputs.get(channel.value) for channel in Channel}
        sockets[Channel.COLOR] = sockets[Channel.COLOR] or max(colors, key=lambda s: s.is_linked)
        for channel, socket in sockets.items():
            if socket and (found := reader.read(socket)):
                is_flat = channel is Channel.NORMAL and isinstance(found, Constant)
                look[channel] = PLAIN[channel] if is_flat else found
    elif material:
        look[Channel.COLOR] = Constant.of(material.diffuse_color)
    color = look[Channel.COLOR]
    is_plain = isinstance(color, Constant) and np.allclose(color.value[:3], 0.8)
    if is_plain and layer_names(obj.data, "colors"):  # A scan.
        look[Channel.COLOR] = reader.layer("COLOR")
    return look


def _shader(material: Any) -> Any:
    """The likeliest among those that feed the output. An unlit material has an emission."""
    output = material and material.node_tree and material.node_tree.get_output_node("ALL")
    found = [
        node
        for node in (_upstream(output.inputs[:1]) if output else ())
        if node.type in SHADERS and any(each.type == "RGBA" for each in node.inputs)
    ]
    return min(found, key=lambda node: SHADERS.index(node.type), default=None)


def _upstream(inputs: Any) -> Iterator[Any]:
    for link in (link for each in inputs if each.type == "SHADER" for link in each.links):
        yield link.from_node
        yield from _upstream(link.from_node.inputs)


def _read(obj: Object, layer: Layer) -> Floats:
    """(c, width) The one that renders stands in for a layer that a mesh lacks."""
    (kind, name), mesh = layer, obj.data
    names = layer_names(mesh, "uv_maps" if kind == "UV" else "colors")
    rendered = [each.name for each in mesh.uv_layers if each.active_render]
    options = name, *rendered, mesh.color_attributes.default_color_name, *names
    if found := next((each for each in options if each in names), None):
        return on_domain(mesh, mesh.attributes[found], "CORNER")
    return np.full((len(mesh.loops), WIDTHS[kind]), kind == "COLOR", np.float32)
