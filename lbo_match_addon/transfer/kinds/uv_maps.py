"""Transferring UV maps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bpy.types import Mesh, Object

from ...user_error import UserError
from ..attribute_layers import delivered_to, plan_deliveries, writing_steps
from ..transfer_job import Receiver, Step, TransferJob

MAX_UV_MAPS = 8


def plan(job: TransferJob) -> list[Step]:
    # A mesh that lacks a map gives the one that it renders. So one map shows all textures rightly,
    # whatever each of the source's meshes calls its own.
    stand_ins = rendered_maps(job.source.members)
    planned = plan_deliveries(job, "uv_maps")
    written = {own: layer.name for layer, _ in planned for own in layer.holders.values()}
    deliveries = [(replace(each, holders=stand_ins | each.holders), to) for each, to in planned]
    steps = writing_steps(job, deliveries)
    for receiver in job.receivers:
        mesh, names = receiver.obj.data, delivered_to(receiver, deliveries)
        _check_room(receiver, names)
        # A material samples the map that is active for rendering, unless it names another.
        if not mesh.uv_layers or ("materials" in job.options.kinds and receiver.mask.all()):
            shown = map(written.get, rendered_maps(receiver.donors).values())
            rendered = [name for name in shown if name in names]
            steps += [partial(activate_uv_map, mesh, name) for name in rendered[:1]]
    return steps


def rendered_maps(objects: Sequence[Object]) -> dict[Object, str]:
    return {obj: each.name for obj in objects for each in obj.data.uv_layers if each.active_render}


def activate_uv_map(mesh: Mesh, name: str) -> None:
    mesh.uv_layers.active = mesh.uv_layers[name]
    mesh.uv_layers[name].active_render = True


def _check_room(receiver: Receiver, names: list[str]) -> None:
    existing = receiver.obj.data.uv_layers.keys()
    total = len({*names, *existing})
    if total > max(MAX_UV_MAPS, len(existing)):
        raise UserError(
            f'"{receiver.obj.name}" would have {total} UV maps, and Blender allows {MAX_UV_MAPS}. '
            "Remove some from the source or the target"
        )
