"""Transferring color attributes."""

from functools import partial

from bpy.types import Mesh

from ..attribute_layers import layer_names, writable_layers, write_layer
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    names = writable_layers(job, "colors")
    steps: list[Step] = [partial(write_layer, job, "colors", name) for name in names]
    if names and not layer_names(job.target.data, "colors"):
        steps.append(partial(activate_carried_color, job.source.data, job.target.data, names))
    return steps


def activate_carried_color(source: Mesh, target: Mesh, names: list[str]) -> None:
    """Of the color attributes in `names`, the one that the source renders, or else the first."""
    rendered = source.attributes.default_color_name
    name = rendered if rendered in names else names[0]
    target.attributes.default_color_name = name
    target.attributes.active_color_name = name
