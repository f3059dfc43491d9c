"""Transferring vertex groups."""

from functools import partial
from itertools import compress

import numpy as np
from scipy import sparse

from ....core.transfer.weights import (
    NEGLIGIBLE_WEIGHT,
    limit_influences,
    mix_weights,
    normalize_weights,
)
from ...scene.character import Character, quoted
from ...scene.skinning import (
    by_name,
    deform_bones,
    group_names,
    ungrouped_members,
)
from ...scene.weight_table import read_weights, write_weights
from ...user_error import UserError
from ..mirror_planes import blended_across_seams, carry_weights
from ..transfer_job import Receiver, Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    chosen = _chosen_groups(job)
    names = {each: [name for name in chosen if _may_write(each, name)] for each in job.receivers}
    if not any(names.values()):
        return []
    donors = {donor for receiver in job.receivers for donor in receiver.donors}
    if bare := [member for member in ungrouped_members(job.source) if member in donors]:
        job.report.warn(
            f"Part of the target lies on {quoted(bare)}, which has no weights to give. "
            "Leave that out of the source, and match again"
        )
    return [partial(_write, job, chosen, names)]


def _chosen_groups(job: TransferJob) -> list[str]:
    source, options = job.source, job.options
    names = group_names(source)
    if not names:
        job.report.skip("vertex groups", "the source has none")
    elif options.groups == "ONE":
        active = filter(None, (member.vertex_groups.active for member in source.members))
        name = options.group or next((group.name for group in active), names[-1])
        if name not in names:
            raise UserError(f'"{source.name}" has no vertex group "{name}". Choose another')
        return [name]
    elif options.groups == "DEFORM":
        bones = deform_bones(source)
        names = [name for name in names if name in bones]
        if not names:
            raise UserError(f'No armature deforms a group of "{source.name}". Set Groups to All')
    return names


def _may_write(receiver: Receiver, name: str) -> bool:
    what, existing = f'vertex group "{name}"', receiver.obj.vertex_groups.get(name)
    if existing is None:
        if name in receiver.obj.data.attributes:
            raise receiver.name_clash(what, "an attribute")
        return True
    if existing.lock_weight:
        receiver.skip(what, "it is locked")
        return False
    if receiver.job.options.mask == "GROUP" and name == receiver.job.options.mask_group:
        receiver.skip(what, "it is the mask")
        return False
    return receiver.may_overwrite(what)


def _write(job: TransferJob, chosen: list[str], names: dict[Receiver, list[str]]) -> None:
    carried = carry_weights(job.carrier, job.source, chosen)
    carried = blended_across_seams(job.carrier, job.target, chosen, carried)
    for receiver, own in names.items():
        if own:
            _write_groups(receiver, own, carried[receiver.spans["POINT"]] @ by_name(chosen, own))


def _write_groups(receiver: Receiver, names: list[str], weights: sparse.csr_array) -> None:
    job, groups = receiver.job, receiver.obj.vertex_groups
    active = max(groups.active_index, 0)
    for name in names:
        if name not in groups:
            groups.new(name=name)
        job.report.wrote("vertex_groups", name)
    groups.active_index = active

    old, new = read_weights(receiver.obj), weights @ by_name(names, groups.keys())
    table = mix_weights(old, new, receiver.strength, np.isin(groups.keys(), names))
    if job.options.mode == "REPLACE" and job.options.groups != "ONE":
        table = _without_other_bones(receiver, table, names)
    if job.options.limit or job.options.normalize:
        table = _tidied(receiver, table, names)
    write_weights(receiver.obj, old, table, np.flatnonzero(receiver.mask))


def _without_other_bones(
    receiver: Receiver, table: sparse.csr_array, written: list[str]
) -> sparse.csr_array:
    """Clear the bones that the source has no group for, if asked to. Warn of any that remain."""
    job, obj = receiver.job, receiver.obj
    options, names = job.options, obj.vertex_groups.keys()
    bones = deform_bones(Character(obj, (obj,)))
    if bones.isdisjoint(written):  # The new groups are not for this rig, and replace nothing.
        return table
    others = bones - job.source_groups - {options.mask == "GROUP" and options.mask_group}
    is_other = np.array([name in others for name in names])
    is_other &= (receiver.mask > 0) @ table > NEGLIGIBLE_WEIGHT
    is_cleared = is_other & [options.clear_others and not g.lock_weight for g in obj.vertex_groups]
    for name in compress(names, is_cleared):
        job.report.wrote("cleared groups", name)
    if left := list(compress(names, is_other & ~is_cleared)):
        remedy = "Unlock them" if options.clear_others else "Turn on Clear Other Bones"
        job.report.warn(
            f'"{obj.name}" keeps weight on bones that the source has no group for: '
            f"{', '.join(left)}. {remedy} to remove it"
        )
    return mix_weights(table, sparse.csr_array(table.shape), receiver.strength, is_cleared)


def _tidied(receiver: Receiver, table: sparse.csr_array, written: list[str]) -> sparse.csr_array:
    """Limit and normalize the groups that share out a vertex: those of bones, if there is a rig."""
    job, obj = receiver.job, receiver.obj
    options, groups = job.options, obj.vertex_groups
    sharing = job.source_bones | deform_bones(Character(obj, (obj,)))
    shares = np.isin(groups.keys(), list(sharing or job.source_groups))
    is_written = np.isin(groups.keys(), written)
    if shares.sum() < 2 or not (shares & is_written).any():
        job.report.skip("limiting and normalizing", "they need two or more deform groups")
        return table
    spared = np.array([group.lock_weight for group in groups])
    if options.mode == "KEEP":
        spared |= ~is_written
    if options.mask == "GROUP":  # A mesh that rides on the bone of that name has no such group.
        spared |= np.isin(groups.keys(), [options.mask_group])
    free, locked, rows = shares & ~spared, shares & spared, receiver.mask > 0

    before = table
    if options.limit:
        table = limit_influences(table, options.limit, rows, free, locked)
    if options.normalize:
        table = normalize_weights(table, rows, free, locked)
    for index in np.flatnonzero(~is_written & (abs(table - before).sum(axis=0) > 0)):
        job.report.wrote("vertex_groups", groups[int(index)].name)
    return table
