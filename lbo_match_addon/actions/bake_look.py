"""Bake, step by step, and completely or not at all. The operator and batch runs call this."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from bpy.types import Object

from ...core.baking.atlas import Atlas
from ...core.baking.painting import Channel, Pixels, paint, painted_size
from ...core.baking.texel_map import TexelMap
from ..baking.baked_materials import clear_slots, new_material, show_material
from ..baking.source_looks import SourceLooks, read_looks
from ..baking.target_layouts import find_layouts
from ..scene.records import LOW_CONFIDENCE
from ..scene.safe_writing import check_writable
from ..scene.stored_match import load_match
from ..scene.transaction import transaction
from ..transfer.rest_geometry import make_carrier, read_rest
from ..transfer.transfer_options import Report

Step = tuple[str, float]


def bake(targets: Sequence[Object], size: int, report: Report, *, unwrap: bool) -> Iterator[Step]:
    """Closing it early leaves the file as it was."""
    with transaction():
        for number, root in enumerate(targets):
            for stage, share in _bake(root, size, report, unwrap):
                yield stage, (number + share) / len(targets)


def _bake(root: Object, size: int, report: Report, unwrap: bool) -> Iterator[Step]:
    source, target, match = load_match(root)
    members = [obj for obj in target.members if obj.data.polygons]
    check_writable(members)
    yield "Reading the materials", 0
    layouts = [(obj, each) for obj in members for each in find_layouts(obj, size, unwrap=unwrap)]
    carrier = make_carrier(source, read_rest(target), match)
    looks, faces = read_looks(source, carrier, report), target.spans("FACE")
    for number, (obj, layout) in enumerate(layouts):
        first = np.searchsorted(carrier.target.triangle_faces, faces[obj].start)
        atlas = Atlas(layout.uvs, painted_size(size))
        texel_map = TexelMap(carrier, looks.data, first + layout.triangles, layout.uvs, atlas)
        images = yield from _painted(texel_map, looks, size, obj.name, number, len(layouts))
        clear_slots(obj, layout.slots)
        material = new_material(f"{obj.name} Baked", layout.uv_map, images, looks.constants)
        show_material(obj, layout.slots, material)
        report.wrote("materials", material.name)
    if match.confidence < LOW_CONFIDENCE:
        report.warn("The match has low confidence, so check the result")
    if match.target_has_counterpart is not None and not match.target_has_counterpart.all():
        report.warn("What the source does not reach has the colors of its nearest rim")


def _painted(
    texel_map: TexelMap, looks: SourceLooks, size: int, name: str, number: int, count: int
) -> Generator[Step, None, dict[Channel, Pixels]]:
    steps = paint(texel_map, looks.looks, [c for c in Channel if c not in looks.constants], size)
    while True:
        try:
            yield f"Baking {name}", (number + next(steps)) / count
        except StopIteration as end:
            return end.value
