"""Restate a match of the shown meshes on the objects' own vertices and triangles."""

from dataclasses import replace

import numpy as np

from ...core import Match
from ...core.arrays import Floats, Ints
from ...core.geometry.triangles import heaviest_corner, interpolate
from .joined_surface import JoinedModifierMap


def on_own_vertices(match: Match, source: JoinedModifierMap, target: JoinedModifierMap) -> Match:
    is_rewound = source.surface.is_rewound()[match.triangle, None]
    match = replace(
        match,
        corners=np.where(is_rewound, match.corners[:, ::-1], match.corners),
        barycentric=np.where(is_rewound, match.barycentric[:, ::-1], match.barycentric),
    )
    if source.is_identity and target.is_identity:
        return match

    triangle, barycentric = source.locate(*_places_in_chart(match, source, target))
    functions = match.eigenfunctions
    restated = replace(
        match,
        triangle=triangle,
        barycentric=barycentric,
        corners=source.surface.own().faces[triangle],
        source_vertex_count=source.own_count,
        vertex_confidence=target.to_own(match.vertex_confidence).clip(0, 1) * target.is_shown(),
        eigenfunctions=replace(
            functions,
            source_functions=source.to_own(functions.source_functions),
            target_functions=target.to_own(functions.target_functions),
        ),
        warnings=[*match.warnings, *_copy_warning(match, source)],
    )
    if any(member.has_mirror for member in source.surface.members):
        is_image = source.is_mirror_image()[match.triangle]
        restated = replace(restated, on_mirror_image=is_image[heaviest_corner(*target.placement())])
    marked = _marked_target_vertices(match, source, target)
    return replace(restated, markers=np.column_stack([restated.nearest_vertex[marked], marked]))


def _places_in_chart(
    match: Match, source: JoinedModifierMap, target: JoinedModifierMap
) -> tuple[Floats, Ints]:
    """For each own target vertex, its point in the source's chart, and the member that has it."""
    corners, weights = target.placement()
    members = source.member_of_shown(match.corners[:, 0])[corners]
    member = heaviest_corner(members, weights)
    weights = weights * (members == member[:, None])  # A mean of two meshes would lie on neither.
    weights /= weights.sum(axis=1, keepdims=True)
    return interpolate(match.transfer(source.shown_chart()), corners, weights), member


def _marked_target_vertices(
    match: Match, source: JoinedModifierMap, target: JoinedModifierMap
) -> Ints:
    """Own vertices for the markers, in order, without those on a mirrored or arrayed copy."""
    on_source, on_target = match.markers.T
    kept = on_target[source.is_original(on_source) & target.is_original(on_target)]
    return np.array(list(dict.fromkeys(target.own_vertex(kept))), dtype=np.int64)


def _copy_warning(match: Match, source: JoinedModifierMap) -> list[str]:
    on_stored_side = match.nearest_vertex[~source.is_mirror_image()[match.triangle]]
    if len(on_stored_side) == 0 or not source.is_partly_copied(on_stored_side):
        return []
    return [
        "Part of the source is made by a modifier, such as Array, and gives the data of the part "
        "it copies. Apply the modifier if the two should differ."
    ]
