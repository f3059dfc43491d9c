"""Transferring UV maps."""

from functools import partial

from bpy.types import Mesh

from ...user_error import UserError
from ..attribute_layers import writable_layers, write_layer
from ..transfer_job import Step, TransferJob

MAX_UV_MAPS = 8


def plan(job: TransferJob) -> list[Step]:
    source, target = job.source.data.uv_layers, job.target.data.uv_layers
    names = writable_layers(job, "uv_maps")
    total = len({*names, *target.keys()})
    if total > max(MAX_UV_MAPS, len(target)):
        raise UserError(
            f'"{job.target.name}" would have {total} UV maps, and Blender allows {MAX_UV_MAPS}. '
            "Remove some from the source or the target"
        )
    steps: list[Step] = [partial(write_layer, job, "uv_maps", name) for name in names]
    # A material samples the map that is active for rendering, unless it names another.
    if not target or ("materials" in job.options.kinds and job.mask.all()):
        rendered = [name for name in names if source[name].active_render]
        steps += [partial(activate_uv_map, job.target.data, name) for name in rendered]
    return steps


def activate_uv_map(mesh: Mesh, name: str) -> None:
    mesh.uv_layers.active = mesh.uv_layers[name]
    mesh.uv_layers[name].active_render = True
