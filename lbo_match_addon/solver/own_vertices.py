"""Restate a match of the shown meshes on the objects' own vertices and triangles."""

from dataclasses import replace

import numpy as np

from ...core import Match
from ...core.arrays import Ints
from .modifier_map import ModifierMap


def on_own_vertices(match: Match, source: ModifierMap, target: ModifierMap) -> Match:
    if source.surface.is_mirrored:  # Undo the rewinding of `Surface.outward`.
        match = replace(
            match, corners=match.corners[:, ::-1], barycentric=match.barycentric[:, ::-1]
        )
    if source.is_identity and target.is_identity:
        return match

    triangle, barycentric = source.locate(target.to_own(match.transfer(source.surface.shown_chart)))
    functions = match.eigenfunctions
    restated = replace(
        match,
        triangle=triangle,
        barycentric=barycentric,
        corners=source.surface.own.faces[triangle],
        source_vertex_count=len(source.surface.own.vertices),
        vertex_confidence=target.to_own(match.vertex_confidence).clip(0, 1) * target.is_shown(),
        eigenfunctions=replace(
            functions,
            source_functions=source.to_own(functions.source_functions),
            target_functions=target.to_own(functions.target_functions),
        ),
        warnings=[*match.warnings, *_copy_warning(match, source)],
    )
    marked = _marked_target_vertices(match, source, target)
    return replace(restated, markers=np.column_stack([restated.nearest_vertex[marked], marked]))


def _marked_target_vertices(match: Match, source: ModifierMap, target: ModifierMap) -> Ints:
    """Own vertices for the markers, in order, without those on a mirrored or arrayed copy."""
    on_source, on_target = match.markers.T
    kept = on_target[source.is_original(on_source) & target.is_original(on_target)]
    return np.array(list(dict.fromkeys(target.own_vertex(kept))), dtype=np.int64)


def _copy_warning(match: Match, source: ModifierMap) -> list[str]:
    if not source.is_partly_copied(match.nearest_vertex):
        return []
    return [
        "Part of the source is made by a modifier, such as Mirror, and gives the data of the part "
        "it copies. Apply the modifier if the two should differ, as left and right weights do."
    ]
