"""Restate a match of the shown meshes on the objects' own vertices and triangles."""

from dataclasses import replace

import numpy as np

from ...core import Match
from ...core.arrays import Bools, Floats, Ints
from ...core.findings import Code, Finding
from ...core.geometry.triangles import heaviest_corner, interpolate
from ...core.projection.same_order import follows_vertex_order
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
        vertex_part=_own_parts(match.vertex_part, target),
        target_has_counterpart=_own_flags(match.target_has_counterpart, target),
        source_has_counterpart=_own_flags(match.source_has_counterpart, source),
    )
    if any(member.mirrors for member in source.surface.members):
        sides = source.mirror_sides()[match.triangle]
        restated = replace(
            restated,
            on_mirror_image=sides[heaviest_corner(*target.placement())],
            source_has_counterpart=_on_any_image(match.source_has_counterpart, source),
        )
    if match.method == "auto":
        restated = _in_vertex_order(restated, source, target)
    marked = _marked_target_vertices(match, source, target)
    return replace(restated, markers=np.column_stack([restated.nearest_vertex[marked], marked]))


def _own_flags(flags: Bools | None, side: JoinedModifierMap) -> Bools | None:
    return None if flags is None else side.to_own(flags.astype(float)) > 0.5


def _own_parts(parts: Ints | None, target: JoinedModifierMap) -> Ints | None:
    return None if parts is None else parts[heaviest_corner(*target.placement())]


def _on_any_image(flags: Bools | None, source: JoinedModifierMap) -> Bools | None:
    """A vertex under a Mirror modifier gives its data to a scan of either side."""
    own = _own_flags(flags, source)
    if flags is not None and own is not None:
        images = np.unique(source.surface.shown().faces[source.is_mirror_image()])
        own[source.own_vertex(images[flags[images]])] = True
    return own


def _in_vertex_order(match: Match, source: JoinedModifierMap, target: JoinedModifierMap) -> Match:
    """Modifiers such as Subdivision hide from the core that two meshes have the same faces."""
    mesh, (on_source, on_target) = source.surface.own(), match.landmarks.T
    landmarks = np.column_stack([source.own_vertex(on_source), target.own_vertex(on_target)])
    if not follows_vertex_order(
        mesh, target.surface.own(), landmarks, match.transfer(mesh.vertices)
    ):
        return match
    used, corner = np.unique(mesh.faces, return_index=True)
    triangle, barycentric = match.triangle.copy(), match.barycentric.copy()
    triangle[used], barycentric[used] = corner // 3, np.eye(3)[corner % 3]
    return replace(match, triangle=triangle, barycentric=barycentric, corners=mesh.faces[triangle])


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
    text = (
        "Part of the source is made by a modifier, such as Array, and gives the data of the part "
        "it copies. Apply the modifier if the two should differ."
    )
    return [Finding(Code.MODIFIER_COPY, "source").sentence(text)]
