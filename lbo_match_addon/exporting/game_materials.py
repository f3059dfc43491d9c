"""Copies of a character's materials, since the glTF exporter writes marks on their nodes."""

from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Image, Scene

from ..scene.buffers import copy_pixels
from ..scene.data_blocks import local_copy
from ..scene.transaction import take_names


def copy_materials(stage: Scene, folder: Path | None) -> None:
    """In `scratch`. With a `folder`, each image that has no file gets one there.

    FBX embeds files, and tells them apart by name. A packed or painted image may have none.
    """
    numbers = count()

    @cache
    def with_file(image: Image) -> Image:
        return _saved(image, folder, next(numbers)) if folder and _lacks_file(image) else image

    @cache
    def copied(block: Any) -> Any:
        """Of a material or a node group."""
        copy = local_copy(block)
        tree = getattr(copy, "node_tree", copy)
        for node in tree.nodes if tree else ():
            if node.type == "GROUP" and node.node_tree:
                node.node_tree = copied(node.node_tree)
            elif node.type == "TEX_IMAGE" and node.image:
                node.image = with_file(node.image)
        return copy

    slots = [slot for obj in stage.objects for slot in obj.material_slots if slot.material]
    copies = {slot.material: copied(slot.material) for slot in slots}
    for slot in slots:
        slot.material = copies.get(slot.material, slot.material)
    take_names(copies)


def _lacks_file(image: Image) -> bool:
    is_there = Path(bpy.path.abspath(image.filepath, library=image.library)).is_file()
    return bool(image.size[0]) and (image.is_dirty or not is_there)


def _saved(image: Any, folder: Path, number: int) -> Image:
    copy: Any = bpy.data.images.new(
        image.name, *image.size, alpha=True, float_buffer=image.is_float
    )
    copy.colorspace_settings.name = image.colorspace_settings.name
    copy_pixels(image, copy)
    name = f"{bpy.path.clean_name(Path(image.name).stem)}_{number}.png"
    copy.filepath_raw, copy.file_format = str(folder / name), "PNG"
    copy.save()
    return copy
