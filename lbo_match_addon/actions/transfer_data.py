"""Transfer to matched targets, completely or not at all. Operators and batch runs call this."""

from collections.abc import Sequence
from contextlib import ExitStack

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ..scene.mesh_arrays import read_array
from ..scene.records import LOW_CONFIDENCE
from ..scene.safe_writing import check_writable, restored_on_failure
from ..scene.stored_match import load_match
from ..scene.weight_table import BARE_MEMBER, read_weights
from ..transfer.kind_table import KINDS
from ..transfer.rest_geometry import make_carrier, read_basis, read_polygons
from ..transfer.transfer_job import TransferJob
from ..transfer.transfer_options import Options, Report
from ..user_error import UserError


def transfer(targets: Sequence[Object], options: Options) -> list[Report]:
    """Write the chosen data to each target from the source of its match, and report on each."""
    if not options.kinds:
        raise UserError("Choose at least one kind of data to transfer")
    jobs = [_job(target, options) for target in targets]
    kinds = [kind for name, kind in KINDS.items() if name in options.kinds]
    steps = [step for job in jobs for kind in kinds for step in kind.module().plan(job)]
    with ExitStack() as backups:
        for target in targets:
            backups.enter_context(restored_on_failure(target.data))
        for step in steps:
            step()
    for target in targets:
        target.data.update()
    return [job.report for job in jobs]


def _job(target: Object, options: Options) -> TransferJob:
    source, match = load_match(target)
    check_writable(target)
    mask = _read_mask(target, options)
    if not mask.any():
        raise UserError(f'The mask leaves out all of "{target.name}". Widen it, or set it to None')
    doubtful = match.vertex_confidence < LOW_CONFIDENCE if options.fill else None
    carrier = make_carrier(source, read_polygons(target, read_basis(target)), match, doubtful)

    report = Report()
    if match.confidence < LOW_CONFIDENCE:
        report.warnings.append("The match has low confidence, so check the result")
    if doubtful is not None and doubtful.all():
        report.warnings.append("Nothing was filled, as the whole match is doubtful")
    if any(modifier.type == "MIRROR" and modifier.show_viewport for modifier in source.modifiers):
        report.warnings.append(
            "The source's own half gave both sides their data. For groups and UVs that differ "
            "between left and right, apply its Mirror modifier and match again"
        )
    return TransferJob(source, target, options, carrier, mask, report)


def _read_mask(target: Object, options: Options) -> Floats:
    vertices = target.data.vertices
    if options.mask == "SELECTION":
        return read_array(vertices, "select", bool).astype(np.float64)
    if options.mask == "GROUP":
        group = target.vertex_groups.get(options.mask_group)
        if group is None:
            raise UserError(
                f'"{target.name}" has no vertex group "{options.mask_group}". Choose a mask group'
            )
        weights = read_weights(target)[:, [group.index]].toarray().ravel()
        return np.where(weights > BARE_MEMBER, weights, 0)
    return np.ones(len(vertices))
