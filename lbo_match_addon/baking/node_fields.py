"""What a material's nodes compute, as functions of the mesh's UVs and colors.

The nodes are those that importers and texture sets use. Any other passes on its first linked
input, and is noted.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from bpy.types import Image

from ...core.arrays import Floats
from ...core.baking.painting import Field
from ...core.baking.texture import Texture
from ..scene.buffers import read_pixels

Layer = tuple[str, str]  # "UV" or "COLOR", and its name. Without one, the layer that renders.

WIDTHS = {"UV": 2, "COLOR": 4}
LUMINANCE = np.array([0.2126, 0.7152, 0.0722, 0], np.float32)
OPERATIONS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "MIX": lambda _, b: b,
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "MINIMUM": np.minimum,
    "MAXIMUM": np.maximum,
    "LESS_THAN": lambda a, b: np.less(a, b).astype(np.float32),
    "GREATER_THAN": lambda a, b: np.greater(a, b).astype(np.float32),
    "ROUND": lambda a, _: np.floor(a + 0.5),
}


@dataclass(frozen=True)
class Constant:
    value: tuple[float, ...]

    @staticmethod
    def of(value: Any) -> "Constant":
        return Constant((value,) * 4 if isinstance(value, int | float) else (*value, 1)[:4])

    def __call__(self, _: Floats) -> Floats:
        return np.array([self.value], np.float32)


@dataclass
class FieldReader:
    """`columns` has where each layer that was asked for must be among the samples' values.

    `unknown` has the names of the nodes and the images that could not be read.
    `uv_maps` are the names that an Attribute node reads as UVs, and not as colors.
    """

    uv_maps: Collection[str]
    columns: dict[Layer, slice] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)
    tangent_map: str = ""  # The UV map that the last Normal Map node names.
    _pixels: dict[Image, Any] = field(default_factory=dict)
    _textures: dict[Any, Field] = field(default_factory=dict)

    def layer(self, kind: str, name: str = "") -> Field:
        span = self.span(kind, name)
        return lambda values: values[:, span]

    def span(self, kind: str, name: str) -> slice:
        start = sum(WIDTHS[each] for each, _ in self.columns)
        return self.columns.setdefault((kind, name), slice(start, start + WIDTHS[kind]))

    def read(self, socket: Any) -> Field:
        """Of an input."""
        return self._linked(socket) or Constant.of(getattr(socket, "default_value", 0))

    def _linked(self, socket: Any) -> Field | None:
        link = next((each for each in socket.links if not each.is_muted), None)
        if link is None:
            return None
        node, output = link.from_node, link.from_socket
        found = None if node.mute or node.type == "REROUTE" else self._output(node, output)
        if found is None:
            if not (node.mute or node.type == "REROUTE"):
                self.unknown.append(getattr(getattr(node, "image", None), "name", node.bl_label))
            alike = (each for each in node.inputs if each.type in ("RGBA", output.type))
            return next(filter(None, (self._linked(each) for each in alike if each.enabled)), None)
        if (output.type, socket.type) == ("RGBA", "VALUE"):
            return lambda values: _spread((found(values) * LUMINANCE).sum(axis=1))
        return found

    def _output(self, node: Any, output: Any) -> Field | None:
        inputs = [each for each in node.inputs if each.enabled]
        place = [each for each in node.outputs if each.enabled].index(output)
        match node.type:
            case "RGB" | "VALUE":
                return Constant.of(output.default_value)
            case "UVMAP":
                return self._uvs(node.uv_map)
            case "TEX_COORD" if output.name == "UV":
                return self._uvs()
            case "ATTRIBUTE" if node.attribute_name in self.uv_maps:
                return self._uvs(node.attribute_name)
            case "MAPPING" if node.vector_type == "POINT":
                return self._mapped(*inputs)
            case "TEX_IMAGE" if texture := self._texture(node):
                return _channel(texture, 3) if place else texture
            case "VERTEX_COLOR" | "ATTRIBUTE":
                name = node.layer_name if node.type == "VERTEX_COLOR" else node.attribute_name
                colors = self.layer("COLOR", name)
                return _channel(colors, 3) if output.name == "Alpha" else colors
            case "SEPARATE_COLOR" if node.mode == "RGB":
                return _channel(self.read(inputs[0]), place)
            case "COMBINE_COLOR" if node.mode == "RGB":
                parts: list[Field] = [*map(self.read, inputs), Constant.of(1)]
                return lambda v: np.hstack(np.broadcast_arrays(*(p(v)[:, :1] for p in parts)))
            case "INVERT":
                share, color = map(self.read, inputs)
                return _mixed(share, color, color, lambda a, _: 1 - a)
            case "MIX" | "MIX_RGB" if node.blend_type in OPERATIONS:
                share, first, second = map(self.read, inputs)
                return _clamped(node, _mixed(share, first, second, OPERATIONS[node.blend_type]))
            case "MATH" if node.operation in OPERATIONS:
                first, second = map(self.read, node.inputs[:2])
                result = _mixed(Constant.of(1), first, second, OPERATIONS[node.operation])
                return _clamped(node, result)
            case "NORMAL_MAP" if node.space == "TANGENT":
                strength, color = (self.read(node.inputs[name]) for name in ("Strength", "Color"))
                self.tangent_map = node.uv_map
                flat = np.array([0.5, 0.5, 1, 1], np.float32)
                return lambda values: flat + strength(values) * (color(values) - flat)
        return None

    def _uvs(self, name: str = "") -> Field:
        uvs = self.layer("UV", name)
        return lambda values: _vectors(*uvs(values).T)

    def _mapped(self, vector: Any, *settings: Any) -> Field | None:
        if (uvs := self._linked(vector)) is None:
            return None
        shift, turn, scale = map(self.read, settings)

        def mapped(values: Floats) -> Floats:
            x, y = (uvs(values)[:, :2] * scale(values)[:, :2]).T
            angle, offset = turn(values)[:, 2], shift(values)
            cos, sin = np.cos(angle), np.sin(angle)
            return _vectors(cos * x - sin * y + offset[:, 0], sin * x + cos * y + offset[:, 1])

        return mapped

    def _texture(self, node: Any) -> Field | None:
        image = node.image
        if not image or image.source == "TILED" or not image.size[0] or node.projection != "FLAT":
            return None
        if node not in self._textures:
            if image not in self._pixels:
                self._pixels[image] = read_pixels(image)
            is_srgb = image.colorspace_settings.name == "sRGB" and not image.is_float
            is_blended = node.interpolation != "Closest"
            texture = Texture(self._pixels[image], is_srgb, is_blended, node.extension)
            uvs = self._linked(node.inputs[0]) or self.layer("UV")
            self._textures[node] = _once(lambda values: texture.sample(uvs(values)))
        return self._textures[node]


def _once(compute: Field) -> Field:
    """One image often feeds several channels."""
    last: list[Floats] = []

    def memoized(values: Floats) -> Floats:
        if not last or last[0] is not values:
            last[:] = values, compute(values)
        return last[1]

    return memoized


def _vectors(x: Floats, y: Floats) -> Floats:
    """(m, 4) as wide as colors, with which nodes may mix them."""
    return np.stack([x, y, np.zeros_like(x), np.ones_like(x)], axis=1)


def _clamped(node: Any, result: Field) -> Field:
    is_clamped = node.clamp_result if node.type == "MIX" else node.use_clamp
    return (lambda values: result(values).clip(0, 1)) if is_clamped else result


def _spread(values: Floats) -> Floats:
    return np.broadcast_to(values[:, None], (len(values), 4))


def _channel(colors: Field, number: int) -> Field:
    return lambda values: _spread(colors(values)[:, number])


def _mixed(share: Field, first: Field, second: Field, operation: Callable[..., Floats]) -> Field:
    def mixed(values: Floats) -> Floats:
        start = first(values)
        return start + share(values).clip(0, 1) * (operation(start, second(values)) - start)

    return mixed
