"""An object's vertex groups as a sparse (vertices, groups) table.

Blender has no bulk call for a whole mesh's weights, so they move one vertex at a time.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from bpy.types import Object, VertexGroup, VertexGroupElement
from scipy import sparse

from ...core.arrays import Ints
from .buffers import buffer_type

# A member with weight zero is read as this, so that a sparse table keeps it. It is stored as 0.
BARE_MEMBER = 1e-200
_GROUP, _WEIGHT = (buffer_type(VertexGroupElement, field) for field in ("group", "weight"))


def read_weights(obj: Object) -> sparse.csr_array:
    shape = len(obj.data.vertices), len(obj.vertex_groups)
    # A list of all their wrappers would keep the garbage collector busy.
    starts = np.cumsum([0, *(len(vertex.groups) for vertex in obj.data.vertices)])
    groups, weights = np.empty(starts[-1], _GROUP), np.empty(starts[-1], _WEIGHT)
    spans = pairwise(starts.tolist()) if starts[-1] else ()
    for vertex, (start, end) in zip(obj.data.vertices, spans, strict=False):
        if start < end:
            (members := vertex.groups).foreach_get("group", groups[start:end])
            members.foreach_get("weight", weights[start:end])
    rows = np.repeat(np.arange(shape[0]), np.diff(starts))
    known = groups < shape[1]  # A mesh can keep weights of groups that are gone.
    values = np.maximum(weights.astype(np.float64), BARE_MEMBER)
    return sparse.csr_array((values[known], (rows[known], groups[known])), shape)


def write_weights(obj: Object, old: sparse.csr_array, new: sparse.csr_array, rows: Ints) -> None:
    """Change the vertices `rows` from the object's present table, `old`, to `new`."""
    new = new[rows].sorted_indices()
    for group, vertices in _members(obj, old[rows], rows):
        group.remove(vertices)
    for group, vertices in _members(obj, new, rows):
        group.add(vertices, 0, "REPLACE")

    # Each vertex now lists its groups in the order in which it joined them, as its row does.
    weights, all_vertices = new.data.astype(_WEIGHT), obj.data.vertices
    for vertex, (start, end) in zip(rows.tolist(), pairwise(new.indptr.tolist()), strict=True):
        members = all_vertices[vertex].groups
        if len(members) == end - start:
            members.foreach_set("weight", weights[start:end])
        else:  # It also has weights of groups that are gone.
            for column, weight in zip(new.indices[start:end], weights[start:end], strict=True):
                obj.vertex_groups[int(column)].add([vertex], weight, "REPLACE")


def _members(
    obj: Object, table: sparse.csr_array, rows: Ints
) -> Iterator[tuple[VertexGroup, list[int]]]:
    columns = table.tocsc()
    for group, (start, end) in zip(obj.vertex_groups, pairwise(columns.indptr), strict=True):
        yield group, rows[columns.indices[start:end]].tolist()
