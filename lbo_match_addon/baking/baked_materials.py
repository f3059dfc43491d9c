"""A new material with packed images, shown over the target's own, which stay on its mesh."""

import hashlib
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Material, Object

from ...core.baking.painting import Channel, Pixels
from ...core.files.png import encode_png
from ..scene.data_blocks import users_of
from ..scene.transaction import assign, discard, guard_mesh, remaining
from .node_fields import Constant

FINGERPRINT = "lbo_match_baked"  # A custom property of the material.
ROW = 290  # Between two image nodes.


def new_material(
    name: str, uv_map: str, images: dict[Channel, Pixels], constants: Mapping[Channel, Constant]
) -> Material:
    """It empties `images`, to free their memory one by one."""
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    for channel in constants.keys() - {Channel.NORMAL}:
        shader.inputs[channel.value].default_value = constants[channel].value[0]
    alpha = images.pop(Channel.ALPHA, None)
    if has_alpha := alpha is not None and alpha.min() < 255:
        images[Channel.COLOR] = np.dstack([images[Channel.COLOR], alpha])

    def add(kind: str, x: int, row: int) -> Any:
        node = tree.nodes.new(kind)
        node.location = shader.location.x + x, shader.location.y - ROW * row
        return node

    uvs = add("ShaderNodeUVMap", -750, 0)
    uvs.uv_map = uv_map
    for row, channel in enumerate(list(images)):
        texture = add("ShaderNodeTexImage", -520, row)
        texture.image = _packed(f"{name} {channel.value}", images.pop(channel), channel)
        tree.links.new(uvs.outputs[0], texture.inputs[0])
        output = texture.outputs["Color"]
        if channel is Channel.NORMAL:
            normals = add("ShaderNodeNormalMap", -200, row)
            normals.uv_map = uv_map
            tree.links.new(output, normals.inputs["Color"])
            output = normals.outputs[0]
        tree.links.new(output, shader.inputs[channel.value])
        if channel is Channel.COLOR:
            shown = texture
            if has_alpha:
                tree.links.new(texture.outputs["Alpha"], shader.inputs[Channel.ALPHA.value])
    tree.nodes.active = shown  # Solid view draws this one.
    material[FINGERPRINT] = _fingerprint(material)
    return material


def clear_slots(obj: Object, slots: list[int]) -> None:
    """An untouched bake goes. What else only the object's own links hold gets a fake user."""
    guard_mesh(obj.data)
    if not obj.material_slots:
        obj.data.materials.append(None)
    own = [obj.material_slots[number] for number in slots]
    others = {slot.material for slot in obj.material_slots if slot.slot_index not in slots}
    held = [each for each in dict.fromkeys(slot.material for slot in own) if each]
    users = users_of(held)
    for material in held:
        if (
            material in others
            or material.use_fake_user
            or set(remaining(users[material])) - {obj, obj.data}
        ):
            continue
        holders = [slot for slot in own if slot.material == material]
        if material.get(FINGERPRINT) == _fingerprint(material):
            discard([material, *(each for each in _images(material) if each.users == 1)])
            for slot in holders:
                _put(slot, None)
        elif all(slot.link == "OBJECT" for slot in holders):
            assign(material, use_fake_user=True)


def show_material(obj: Object, slots: list[int], material: Material) -> None:
    """A slot that is taken is linked to the object, so the mesh keeps its own material there."""
    for slot in (obj.material_slots[number] for number in slots):
        if slot.material:
            assign(slot, link="OBJECT")
        _put(slot, material)


def _put(slot: Any, material: Material | None) -> None:
    if slot.link == "OBJECT":
        assign(slot, material=material)
    else:
        slot.material = material  # The mesh is guarded.


def _packed(name: str, pixels: Pixels, channel: Channel) -> Image:
    image: Any = bpy.data.images.new(name, 1, 1)
    data = encode_png(pixels)
    image.pack(data=data, data_len=len(data))
    image.filepath_raw, image.source = f"//{bpy.path.clean_name(image.name)}.png", "FILE"
    image.colorspace_settings.name = "sRGB" if channel is Channel.COLOR else "Non-Color"
    return image


def _images(material: Material) -> list[Image]:
    nodes = material.node_tree.nodes if material.node_tree else ()
    return list(dict.fromkeys(filter(None, (getattr(node, "image", None) for node in nodes))))


def _fingerprint(material: Material) -> str:
    """Of its nodes and its images' content, whatever they are called."""
    digest = hashlib.sha256()
    for node in material.node_tree.nodes if material.node_tree else ():
        values = (np.array(getattr(each, "default_value", 0)).tolist() for each in node.inputs)
        digest.update(repr([node.type, *values, [each.is_linked for each in node.inputs]]).encode())
    for image in _images(material):
        digest.update(image.packed_file.data if image.packed_file and not image.is_dirty else b"?")
    return digest.hexdigest()
