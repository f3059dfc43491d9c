"""Transferring the attributes that no other kind covers."""

from functools import partial

from ..attribute_layers import writable_layers, write_layer
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    return [
        partial(write_layer, job, "attributes", name) for name in writable_layers(job, "attributes")
    ]
