"""Transferring the attributes that no other kind covers."""

from ..attribute_layers import plan_deliveries, writing_steps
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    return writing_steps(job, plan_deliveries(job, "attributes"))
