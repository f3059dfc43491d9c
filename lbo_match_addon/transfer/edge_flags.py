"""Writing a flag of edges, such as seam or sharp."""

from functools import partial

import numpy as np
from bpy.types import Mesh

from ...core.arrays import Bools
from ...core.transfer.edge_marks import carry_edge_marks
from ...core.transfer.masks import INSIDE
from ..scene.buffers import read_array, write_array
from .rest_geometry import read_edges
from .transfer_job import Receiver, Step, TransferJob
from .transfer_options import label


def plan_flag(job: TransferJob, kind: str, flag: str) -> list[Step]:
    """`flag` is a property of Blender's edges."""
    if not any(_read_flag(member.data, flag).any() for member in job.source.members):
        job.report.skip(label(kind), "the source has none")
        return []
    receivers = [
        receiver
        for receiver in job.receivers
        if not _read_flag(receiver.obj.data, flag).any()
        or receiver.may_overwrite(f"set of {label(kind)}", can_mix=False)
    ]
    return [partial(_write, job, kind, flag, receivers)] if receivers else []


def _write(job: TransferJob, kind: str, flag: str, receivers: list[Receiver]) -> None:
    is_marked = np.concatenate([_read_flag(member.data, flag) for member in job.source.members])
    marked = job.carrier.source_edges(read_edges(job.source)[is_marked])
    edges = read_edges(job.target)
    carried, is_inside = carry_edge_marks(job.carrier, marked, edges), job.mask[edges] >= INSIDE
    for receiver in receivers:
        mesh, span = receiver.obj.data, receiver.spans["EDGE"]
        values = np.where(is_inside[span].all(axis=1), carried[span], _read_flag(mesh, flag))
        write_array(mesh.edges, flag, values)
    job.report.wrote(kind, f"{carried[is_inside.all(axis=1)].sum():,} edges")


def _read_flag(mesh: Mesh, flag: str) -> Bools:
    return read_array(mesh.edges, flag, bool)
