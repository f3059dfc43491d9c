"""Transferring sharp edges."""

from ..edge_flags import plan_flag
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    return plan_flag(job, "sharp_edges", "use_edge_sharp")
