"""Transferring color attributes."""

from collections.abc import Sequence
from functools import partial

from bpy.types import Mesh, Object

from ..attribute_layers import delivered_to, plan_deliveries, writing_steps
from ..source_layers import layer_names
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    deliveries = plan_deliveries(job, "colors")
    steps = writing_steps(job, deliveries)
    for receiver in job.receivers:
        mesh, names = receiver.obj.data, delivered_to(receiver, deliveries)
        if names and not layer_names(mesh, "colors"):
            steps.append(partial(activate_carried_color, receiver.donors, mesh, names))
    return steps


def activate_carried_color(sources: Sequence[Object], target: Mesh, names: list[str]) -> None:
    """Of the color attributes in `names`, the first that a source renders, or else the first."""
    rendered = (source.data.attributes.default_color_name for source in sources)
    name = next((name for name in rendered if name in names), names[0])
    target.attributes.default_color_name = name
    target.attributes.active_color_name = name
