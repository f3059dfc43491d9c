"""Putting a `Match` together."""

import numpy as np

from ..arrays import Ints
from ..geometry.triangles import heaviest_corner
from ..judging.doubts import Verdict
from ..placing.placement import Placement
from ..result import EigenfunctionMatch, Match
from ..shape.preparation import PreparedShape
from .feature_points import feature_points


def assemble_match(
    source: PreparedShape,
    target: PreparedShape,
    placement: Placement,
    verdict: Verdict,
    functions: EigenfunctionMatch,
    landmarks: Ints,
) -> Match:
    corners, features = source.mesh.faces[placement.triangle], feature_points(target)
    partners = heaviest_corner(corners[features], placement.barycentric[features])
    sides = ("source", source), ("target", target)
    repairs = [f"The {name} {repair}" for name, shape in sides for repair in _repairs(shape)]
    return Match(
        triangle=placement.triangle,
        barycentric=placement.barycentric,
        corners=corners,
        source_vertex_count=len(source.mesh.vertices),
        confidence=verdict.confidence,
        vertex_confidence=verdict.local,
        warnings=verdict.warnings + repairs,
        eigenfunctions=functions,
        markers=np.column_stack([partners, features]),
        landmarks=landmarks,
    )


def _repairs(shape: PreparedShape) -> list[str]:
    """Each completes a sentence that starts with the mesh's name."""
    notes, body = list(shape.clean.repairs), shape.surface.body
    if body.sum() > 1:
        notes.append(f"is built of {body.sum():,} parts; they were matched as one body.")
    if not body.all():
        notes.append(f"has loose parts ({(~body).sum():,}); they follow the body.")
    return notes
