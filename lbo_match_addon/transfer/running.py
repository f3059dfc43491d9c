"""Transfer to matched targets, completely or not at all. Operators and batch runs call this."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack

import numpy as np
from bpy.types import Object

from ...core.arrays import Floats
from ..data.meshes import read_array
from ..data.records import LOW_CONFIDENCE
from ..data.storage import load_match
from ..errors import UserError
from .attributes import plan_attributes, plan_colors, plan_uv_maps
from .job import Job, Step
from .materials import plan_materials
from .options import KINDS, Options, Report
from .reading import make_carrier, read_basis, read_polygons
from .safety import check_writable, restored_on_failure
from .shape_keys import plan_shape_keys
from .vertex_groups import plan_vertex_groups
from .weight_table import BARE_MEMBER, read_weights

_PLANNERS: dict[str, Callable[[Job], list[Step]]] = {
    "vertex_groups": plan_vertex_groups,
    "uv_maps": plan_uv_maps,
    "materials": plan_materials,
    "shape_keys": plan_shape_keys,
    "colors": plan_colors,
    "attributes": plan_attributes,
}


def transfer(targets: Sequence[Object], options: Options) -> list[Report]:
    """Write the chosen data to each target from the source of its match, and report on each."""
    kinds = [kind for kind in KINDS if getattr(options, kind)]
    if not kinds:
        raise UserError("Choose at least one kind of data to transfer")
    jobs = [_job(target, options) for target in targets]
    steps = [step for job in jobs for kind in kinds for step in _PLANNERS[kind](job)]
    with ExitStack() as backups:
        for target in targets:
            backups.enter_context(restored_on_failure(target.data))
        for step in steps:
            step()
    for target in targets:
        target.data.update()
    return [job.report for job in jobs]


def _job(target: Object, options: Options) -> Job:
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
    return Job(source, target, options, carrier, mask, report)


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
