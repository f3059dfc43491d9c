"""Transferring vertex groups."""

from functools import partial

import numpy as np
from bpy.types import Object
from scipy import sparse

from ....core.transfer.weights import limit_influences, mix_weights, normalize_weights
from ...scene.weight_table import read_weights, write_weights
from ...user_error import UserError
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    names = [name for name in _chosen_groups(job) if _may_write(job, name)]
    return [partial(_write_groups, job, names)] if names else []


def _chosen_groups(job: TransferJob) -> list[str]:
    source, options = job.source, job.options
    names = source.vertex_groups.keys()
    if not names:
        job.report.skip("vertex groups", "the source has none")
    elif options.groups == "ONE":
        name = options.group or names[source.vertex_groups.active_index]
        if name not in names:
            raise UserError(f'"{source.name}" has no vertex group "{name}". Choose another')
        return [name]
    elif options.groups == "DEFORM":
        bones = _deform_bones(source)
        names = [name for name in names if name in bones]
        if not names:
            raise UserError(f'No armature deforms a group of "{source.name}". Set Groups to All')
    return names


def _deform_bones(obj: Object) -> set[str]:
    rigs = [modifier.object for modifier in obj.modifiers if modifier.type == "ARMATURE"]
    if obj.parent_type == "ARMATURE":
        rigs.append(obj.parent)
    return {bone.name for rig in rigs if rig for bone in rig.data.bones if bone.use_deform}


def _may_write(job: TransferJob, name: str) -> bool:
    what, existing = f'vertex group "{name}"', job.target.vertex_groups.get(name)
    if existing is None:
        if name in job.target.data.attributes:
            raise job.name_clash(what, "an attribute")
        return True
    if existing.lock_weight:
        job.report.skip(what, "it is locked")
        return False
    if job.options.mask == "GROUP" and name == job.options.mask_group:
        job.report.skip(what, "it is the mask")
        return False
    return job.may_overwrite(what)


def _write_groups(job: TransferJob, names: list[str]) -> None:
    groups = job.target.vertex_groups
    active = max(groups.active_index, 0)
    for name in names:
        if name not in groups:
            groups.new(name=name)
        job.report.wrote("vertex_groups", name)
    groups.active_index = active

    pairs = (
        [job.source.vertex_groups[name].index for name in names],
        [groups[name].index for name in names],
    )
    renumber = sparse.csr_array(
        (np.ones(len(names)), pairs), (len(job.source.vertex_groups), len(groups))
    )
    old = read_weights(job.target)
    new = job.carrier.weights(read_weights(job.source) @ renumber)
    table = mix_weights(old, new, job.strength, np.isin(groups.keys(), names))
    if job.options.limit or job.options.normalize:
        table = _tidied(job, table, names)
    write_weights(job.target, old, table, np.flatnonzero(job.mask))


def _tidied(job: TransferJob, table: sparse.csr_array, written: list[str]) -> sparse.csr_array:
    """Limit and normalize the groups that share out a vertex: those of bones, if there is a rig."""
    options, groups = job.options, job.target.vertex_groups
    sharing = _deform_bones(job.source) | _deform_bones(job.target)
    shares = np.isin(groups.keys(), list(sharing or job.source.vertex_groups.keys()))
    is_written = np.isin(groups.keys(), written)
    if shares.sum() < 2 or not (shares & is_written).any():
        job.report.skip("limiting and normalizing", "they need two or more deform groups")
        return table
    spared = np.array([group.lock_weight for group in groups])
    if options.mode == "KEEP":
        spared |= ~is_written
    if options.mask == "GROUP":
        spared[groups[options.mask_group].index] = True
    free, locked, rows = shares & ~spared, shares & spared, job.mask > 0

    before = table
    if options.limit:
        table = limit_influences(table, options.limit, rows, free, locked)
    if options.normalize:
        table = normalize_weights(table, rows, free, locked)
    for index in np.flatnonzero(~is_written & (abs(table - before).sum(axis=0) > 0)):
        job.report.wrote("vertex_groups", groups[int(index)].name)
    return table
