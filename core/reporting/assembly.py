"""Putting a `Match` together."""

import numpy as np

from ..arrays import Ints
from ..findings import Code, Finding
from ..geometry.triangles import heaviest_corner
from ..projection.coverage import at_inputs
from ..projection.placement import Outcome
from ..result import EigenfunctionMatch, Match
from ..shape.preparation import PreparedShape
from .feature_points import feature_points
from .part_verdicts import judge_parts, with_parts

NEARLY_ALL = 0.97  # Of a surface. A smaller gap is not worth a note.


def assemble_match(
    source: PreparedShape,
    target: PreparedShape,
    outcome: Outcome,
    functions: EigenfunctionMatch,
    landmarks: Ints,
) -> Match:
    placement, parts = outcome.placement, judge_parts(target, outcome.regions)
    verdict = with_parts(outcome.verdict, parts, source, target)
    on_source = at_inputs(source, outcome.is_source_covered, target)
    on_target = at_inputs(target, outcome.is_target_covered, source)
    if on_target is not None:
        on_target |= parts.is_placed
    corners, features = source.mesh.faces[placement.triangle], feature_points(target)
    if on_target is not None and on_target[features].any():
        features = features[on_target[features]]
    partners = heaviest_corner(corners[features], placement.barycentric[features])
    sides = ("source", source), ("target", target)
    repairs = [each._replace(side=name) for name, shape in sides for each in _repairs(shape)]
    findings = verdict.findings + _gaps(source, target, outcome) + repairs
    return Match(
        triangle=placement.triangle,
        barycentric=placement.barycentric,
        corners=corners,
        source_vertex_count=len(source.mesh.vertices),
        confidence=verdict.confidence,
        vertex_confidence=verdict.local if on_target is None else verdict.local * on_target,
        warnings=[each.sentence() for each in findings],
        eigenfunctions=functions,
        markers=np.column_stack([partners, features]),
        landmarks=landmarks,
        target_has_counterpart=on_target,
        source_has_counterpart=on_source,
        parts=parts.confidences,
        vertex_part=parts.of_vertex if parts.confidences else None,
    )


def _gaps(source: PreparedShape, target: PreparedShape, outcome: Outcome) -> list[Finding]:
    found = []
    for shape, is_covered, side in (
        (source, outcome.is_source_covered, "source"),
        (target, outcome.is_target_covered, "target"),
    ):
        share = 1.0 if is_covered is None else float(shape.descriptors.fine.areas @ is_covered)
        if share < NEARLY_ALL:
            found.append(Finding(Code.PARTIAL, side, share))
    return found


def _repairs(shape: PreparedShape) -> list[Finding]:
    found, body = list(shape.clean.repairs), shape.surface.body
    if body.sum() > 1:
        found.append(Finding(Code.MANY_PARTS, value=int(body.sum())))
    if not body.all():
        found.append(Finding(Code.LOOSE_PARTS, value=int((~body).sum())))
    return found
