"""A mesh in the pieces that its artist modeled, however closely they touch."""

from dataclasses import replace

import numpy as np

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
    sides = shared_sides(cleaned.faces, count)
    ends = sides + np.where(sides % 3 == 2, -2, 1)
    is_opposed = (tails[sides[:, 0]] != tails[sides[:, 1]])[:, None]
    others = np.column_stack([sides[:, 1], ends[:, 1]])
    others = np.where(is_opposed, others[:, ::-1], others)
    own = np.column_stack([sides[:, 0], ends[:, 0]])
    fan = components(np.column_stack([own.ravel(), others.ravel()]), len(tails))

    # One fan keeps each vertex, and the others get copies.
    vertex_of_fan, fan_of_vertex = np.empty(fan.max() + 1, np.int64), np.empty(count, np.int64)
    vertex_of_fan[fan], fan_of_vertex[tails] = tails, fan
    extra = np.flatnonzero(fan_of_vertex[vertex_of_fan] != np.arange(len(vertex_of_fan)))
    copied = np.concatenate([np.arange(count), vertex_of_fan[extra]])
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
