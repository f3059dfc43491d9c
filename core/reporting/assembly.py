"""Putting a `Match` together."""

import numpy as np

from ..arrays import Ints
from ..geometry.triangles import heaviest_corner
from ..judging.doubts import PARTIAL
from ..placing.coverage import at_inputs
from ..placing.placement import Outcome
from ..result import EigenfunctionMatch, Match
from ..shape.preparation import PreparedShape
from .feature_points import feature_points

NEARLY_ALL = 0.97  # Of a surface. A smaller gap is not worth a note.


def assemble_match(
    source: PreparedShape,
    target: PreparedShape,
    outcome: Outcome,
    functions: EigenfunctionMatch,
    landmarks: Ints,
) -> Match:
    placement, verdict = outcome.placement, outcome.verdict
    on_source = at_inputs(source, outcome.is_source_covered, target)
    on_target = at_inputs(target, outcome.is_target_covered, source)
    corners, features = source.mesh.faces[placement.triangle], feature_points(target)
    if on_target is not None and on_target[features].any():
        features = features[on_target[features]]
    partners = heaviest_corner(corners[features], placement.barycentric[features])
    sides = ("source", source), ("target", target)
    repairs = [f"The {name} {repair}" for name, shape in sides for repair in _repairs(shape)]
    return Match(
        triangle=placement.triangle,
        barycentric=placement.barycentric,
        corners=corners,
        source_vertex_count=len(source.mesh.vertices),
        confidence=verdict.confidence,
        vertex_confidence=verdict.local if on_target is None else verdict.local * on_target,
        warnings=verdict.warnings + _gaps(source, target, outcome) + repairs,
        eigenfunctions=functions,
        markers=np.column_stack([partners, features]),
        landmarks=landmarks,
        target_has_counterpart=on_target,
        source_has_counterpart=on_source,
    )


def _gaps(source: PreparedShape, target: PreparedShape, outcome: Outcome) -> list[str]:
    notes = []
    for shape, is_covered, names in (
        (source, outcome.is_source_covered, ("source", "target")),
        (target, outcome.is_target_covered, ("target", "source")),
    ):
        share = 1 if is_covered is None else shape.descriptors.fine.areas @ is_covered
        if share < NEARLY_ALL:
            notes.append(PARTIAL.format(share, *names))
    return notes


def _repairs(shape: PreparedShape) -> list[str]:
    """Each completes a sentence that starts with the mesh's name."""
    notes, body = list(shape.clean.repairs), shape.surface.body
    if body.sum() > 1:
        notes.append(f"is built of {body.sum():,} parts; they were matched as one body.")
    if not body.all():
        notes.append(f"has loose parts ({(~body).sum():,}); they follow the body.")
    return notes
