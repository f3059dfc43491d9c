"""Bones are fitted to whole bodies, so the halves that Mirror modifiers add are made real here."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core import Match
from ...core.arrays import Bools, Floats, Ints
from ...core.geometry.triangles import interpolate
from ...core.rigging.body_tree import Skin, body_tree
from ...core.rigging.bones import Bones, moved
from ...core.rigging.rig_symmetry import bone_symmetry
from ...core.transfer.polygons import PolygonMesh
from ...core.transfer.unfolding import Unfolded, UnfoldingCarrier
from ..scene.character import Character
from ..scene.mirroring import mirrors
from ..scene.skinning import read_character_weights
from ..transfer.mirror_planes import carry_weights, side_swap, unfolded
from ..user_error import UserError

MOST_MISBOUND = 0.2  # The mean share of weight that a mirror image may have on the wrong bones.


class WholePair(NamedTuple):
    """Stored vertices come first. Each of the target's lies between its source `corners` (n, 3)."""

    source: PolygonMesh
    source_weights: sparse.csr_array
    target: PolygonMesh
    corners: Ints
    barycentric: Floats
    source_has_counterpart: Bools | None
    target_has_counterpart: Bools | None

    def source_skin(self) -> Skin:
        return Skin.of(self.source.vertices, self.source.triangles, self.source_weights)


def whole_weights(
    character: Character, rest: PolygonMesh, names: list[str]
) -> tuple[PolygonMesh, sparse.csr_array]:
    """The whole of its `rest` mesh, and the weights on that of the groups `names`."""
    if (whole := unfolded(character, rest)) is None:
        return rest, read_character_weights(character, names)
    return whole.mesh, carry_weights(_onto_itself(whole, rest), character, names)


def with_whole_source(
    source: Character, rest: PolygonMesh, names: list[str], target: PolygonMesh, match: Match
) -> WholePair:
    """The weights have a column for each of the groups `names`."""
    whole = unfolded(source, rest)
    on_source, on_target = match.source_has_counterpart, match.target_has_counterpart
    if whole is None:
        weights = read_character_weights(source, names)
        return WholePair(
            rest, weights, target, match.corners, match.barycentric, on_source, on_target
        )
    if match.on_mirror_image is None:
        raise UserError(f'The Mirror modifiers of "{source.name}" have changed. Match again')
    place = match.triangle, match.corners, match.barycentric
    carrier = UnfoldingCarrier(whole, match.on_mirror_image, target, *place)
    weights = carry_weights(_onto_itself(whole, rest), source, names)
    return WholePair(
        whole.mesh,
        weights,
        target,
        carrier.corners,
        carrier.barycentric,
        _with_images(on_source, whole),
        on_target,
    )


def with_whole_target(pair: WholePair, whole: Unfolded, bones: Bones, name: str) -> WholePair:
    """The image of a vertex maps to its point's image in the mirror of the source's bones."""
    skin = pair.source_skin()
    sides = bone_symmetry(body_tree(bones, skin), skin.size) if skin.weights.nnz else None
    if sides is None:
        raise UserError(
            f'Half of "{name}" is made by a Mirror modifier, and the source has no left and right '
            "bones that move skin. Apply the modifier and match again"
        )
    corners, barycentric = pair.corners[whole.vertices], pair.barycentric[whole.vertices]
    rows = np.logical_xor.reduce(whole.sides, axis=1)
    points = interpolate(skin.vertices, corners[rows], barycentric[rows])
    triangle, barycentric[rows] = pair.source.locator.closest(moved(points, sides.mirror))
    corners[rows] = skin.faces[triangle]
    on_source = pair.source_has_counterpart
    on_target = _with_images(pair.target_has_counterpart, whole)
    return WholePair(
        pair.source, pair.source_weights, whole.mesh, corners, barycentric, on_source, on_target
    )


def check_images(
    target: Character, whole: Unfolded, groups: list[str], weights: sparse.csr_array
) -> None:
    """The modifier must be able to give each image its `weights` (n, groups) from the original."""
    for member, span in target.spans().items():
        is_own = (whole.vertices >= span.start) & (whole.vertices < span.stop)
        for number, mirror in enumerate(mirrors(member)):
            rows = np.flatnonzero(is_own & whole.sides[:, number] & (whole.sides.sum(axis=1) == 1))
            shown = weights[whole.vertices[rows]]
            if mirror.modifier.use_mirror_vertex_groups:
                shown = shown @ side_swap(groups)
            if abs(shown - weights[rows]).sum() / 2 > MOST_MISBOUND * len(rows):
                raise UserError(
                    f'The Mirror modifier of "{member.name}" would bind both halves to the same '
                    "bones. It needs its Vertex Groups option, and bone names that tell left "
                    "from right. Or apply it and match again"
                )


def _with_images(flags: Bools | None, whole: Unfolded) -> Bools | None:
    return None if flags is None else flags[whole.vertices]


def _onto_itself(whole: Unfolded, stored: PolygonMesh) -> UnfoldingCarrier:
    corners = np.repeat(whole.vertices[:, None], 3, axis=1)
    triangle, barycentric = stored.locator.face_at(whole.vertices), np.full(corners.shape, 1 / 3)
    return UnfoldingCarrier(whole, whole.sides, whole.mesh, triangle, corners, barycentric)
