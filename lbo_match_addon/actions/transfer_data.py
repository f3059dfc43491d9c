"""Transfer to matched targets, completely or not at all. Operators and batch runs call this."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ...core import Match
from ...core.arrays import Bools, Floats
from ...core.findings import Code, Finding, finding_of
from ...core.transfer.carrier import Carrier
from ...core.transfer.reach import beyond_reach
from ..scene.buffers import read_array
from ..scene.character import Character, quoted
from ..scene.membership import missing_meshes
from ..scene.mirroring import mirrors
from ..scene.records import LOW_CONFIDENCE
from ..scene.safe_writing import check_writable
from ..scene.skinning import group_names, read_character_weights
from ..scene.stored_match import load_match
from ..scene.transaction import guard_mesh, transaction
from ..scene.weight_table import BARE_MEMBER
from ..transfer.kind_table import KINDS
from ..transfer.rest_geometry import make_carrier, read_rest
from ..transfer.transfer_job import TransferJob
from ..transfer.transfer_options import Options, Report
from ..user_error import UserError

GARMENT_SIZE = 1.5  # What is larger beside the source is a body that the source is part of.


@transaction()
def transfer(targets: Sequence[Object], options: Options) -> list[Report]:
    """Write the chosen data to each target from the source of its match, and report on each."""
    if not options.kinds:
        raise UserError("Choose at least one kind of data to transfer")
    jobs = [_job(target, options) for target in targets]
    kinds = [kind for name, kind in KINDS.items() if name in options.kinds]
    steps = [step for job in jobs for kind in kinds for step in kind.module().plan(job)]
    receivers = [receiver.obj for job in jobs for receiver in job.receivers]
    for obj in receivers:
        guard_mesh(obj.data)
    for step in steps:
        step()
    for obj in receivers:
        obj.data.update()
    return [job.closed() for job in jobs]


def _job(root: Object, options: Options) -> TransferJob:
    source, target, match = load_match(root)
    rest, mask = read_rest(target), _read_mask(target, options)
    doubtful, is_worn = match.vertex_confidence < LOW_CONFIDENCE, match.method == "in_place"
    carrier = make_carrier(source, rest, match, doubtful if options.fill or is_worn else None)
    is_beyond = np.zeros_like(doubtful) if options.fill else _beyond(match, carrier, doubtful)
    is_doubted = match.parts.get("face", 1) < LOW_CONFIDENCE
    job = TransferJob(
        source, target, options, carrier, mask * ~is_beyond, ~is_beyond, Report(), is_doubted
    )
    if not job.receivers and mask.any():
        raise UserError(f'The source does not reach the masked part of "{target.name}"')
    if not job.receivers:
        raise UserError(f'The mask leaves out all of "{target.name}". Widen it, or set it to None')
    check_writable(receiver.obj for receiver in job.receivers)

    if match.confidence < LOW_CONFIDENCE:
        job.report.warn("The match has low confidence, so check the result")
    if missing := missing_meshes(target, source):
        job.report.warn(
            f"Nothing went to {quoted(missing)}, which the match does not cover. "
            "Match again with all meshes shown"
        )
    if options.fill and doubtful.all():
        job.report.warn("Nothing was filled, as the whole match is doubtful")
    if is_beyond.any():
        job.report.warn(
            f"The source does not reach {max(is_beyond.mean(), 0.01):.0%} of the target, which was "
            "left as it is. Turn on Fill Doubtful Areas to write there too"
        )
    if match.on_mirror_image is None and any(map(mirrors, source.members)):
        job.report.warn("The source's own half gave both sides their data. Match again")
    return job


def _beyond(match: Match, carrier: Carrier, doubtful: Bools) -> Bools:
    """The target's vertices for which the source has nothing."""
    if match.target_has_counterpart is not None:
        return ~match.target_has_counterpart
    # A whole source may have a hole where the target has a tail, which still needs its weights.
    is_partial = Finding(Code.UNMATCHED, "target") in map(finding_of, match.warnings)
    if match.method == "in_place":
        is_partial = carrier.target.size >= GARMENT_SIZE * carrier.source.size
    return beyond_reach(carrier, doubtful) if is_partial else np.zeros_like(doubtful)


def _read_mask(target: Character, options: Options) -> Floats:
    if options.mask == "SELECTION":
        selected = [read_array(member.data.vertices, "select", bool) for member in target.members]
        return np.concatenate(selected).astype(np.float64)
    if options.mask == "GROUP":
        if options.mask_group not in group_names(target):
            raise UserError(
                f'"{target.name}" has no vertex group "{options.mask_group}". Choose a mask group'
            )
        weights = read_character_weights(target, [options.mask_group]).toarray().ravel()
        return np.where(weights > BARE_MEMBER, weights, 0)
    return np.ones(target.vertex_count)
