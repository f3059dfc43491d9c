"""A mesh in the pieces that its artist modeled, however closely they touch."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..findings import Code
from ..geometry.graphs import components
from ..geometry.triangles import used_vertices
from ..mesh import Mesh
from .cleaning import STRAY, CleanMesh, clean
from .winding import shared_sides


def as_modeled(mesh: Mesh, cleaned: CleanMesh) -> CleanMesh:
    """The `cleaned` mesh without its bridges, and cut wherever two sheets share a vertex.

    Merging by distance pinches an eyeball to its lid, and one lip to the other. The pieces are in
    no order.
    """
    if any(repair.code == Code.GAPS for repair in cleaned.repairs):
        cleaned = clean(mesh, "mesh", bridge_gaps=False)
    tails, count = cleaned.faces.ravel(), len(cleaned.vertices)
    fan = _fans(cleaned.faces, count)

    # One fan keeps each vertex, and the others get copies.
    vertex_of_fan, fan_of_vertex = tails.copy(), np.empty(count, np.int64)
    fan_of_vertex[tails] = fan
    extra = np.unique(fan[fan_of_vertex[tails] != fan])
    if len(extra) == 0 and not cleaned.is_ground.any():
        return cleaned
    copied = np.concatenate([np.arange(count), tails[extra]])
    vertex_of_fan[extra] = count + np.arange(len(extra))
    faces = vertex_of_fan[fan].reshape(-1, 3)

    inputs, vertex_of_input = mesh.faces[cleaned.input_face], cleaned.vertex_of_input.copy()
    vertex_of_input[np.where(cleaned.reversed[:, None], inputs[:, ::-1], inputs)] = faces
    piece, is_used = np.full(len(copied), STRAY), used_vertices(faces, len(copied))
    piece[is_used] = np.unique(components(faces, len(copied))[is_used], return_inverse=True)[1]
    return replace(
        cleaned,
        vertices=cleaned.vertices[copied],
        faces=faces,
        piece=piece,
        is_ground=cleaned.is_ground[copied],
        vertex_of_input=vertex_of_input,
        input_vertex=cleaned.input_vertex[copied],
    )


def _fans(faces: Ints, vertex_count: int) -> Ints:
    """(3 f,) for each corner, the one that stands for all that join it around their vertex."""
    one, other = shared_sides(faces, vertex_count).T
    is_opposed = np.not_equal(*faces.take([one, other]))  # As all are but on a Möbius strip's seam.
    one, other, corners = one[is_opposed], other[is_opposed], np.arange(faces.size)
    ahead, following = np.roll(corners.reshape(-1, 3), -1, axis=1).ravel(), corners.copy()
    following[one], following[other] = ahead[other], ahead[one]
    # The last corner of an open fan wins, or else the lowest. Each round looks twice as far.
    lowest = corners - faces.size * (following == corners)
    while ((farther := lowest.take(following)) < lowest).any():
        lowest, following = np.minimum(lowest, farther), following.take(following)
    return np.where(lowest < 0, lowest + faces.size, lowest)
