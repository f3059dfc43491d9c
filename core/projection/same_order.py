"""Two meshes with the same faces, whose vertices correspond by number."""

import numpy as np

from ..arrays import Floats, Ints, length
from ..geometry.triangles import face_areas, interpolate, unique_edges, used_vertices
from ..mesh import Mesh
from ..shape.preparation import PreparedShape
from .placement import Placement, meet_exactly

SHARED_EDGES = 0.6  # Quads that are all cut the other way leave two thirds.
# The numbering agrees with the map if these shares of the vertices land within these distances.
SHARES, SLIPS = (0.5, 0.98), (0.03, 0.1)


def keep_vertex_order(
    source: PreparedShape, target: PreparedShape, landmarks: Ints, placement: Placement
) -> None:
    """Put each vertex on its namesake, in place, if the map and the landmarks say about that."""
    mesh = source.mesh
    if mesh.vertices.shape != target.mesh.vertices.shape:
        return
    points = interpolate(mesh.vertices, mesh.faces[placement.triangle], placement.barycentric)
    if follows_vertex_order(mesh, target.mesh, landmarks, points):
        used = np.flatnonzero(used_vertices(mesh.faces, len(points)))
        meet_exactly(source, target, np.column_stack([used, used]), placement)


def follows_vertex_order(source: Mesh, target: Mesh, landmarks: Ints, points: Floats) -> bool:
    """The faces are the same, and the target's `points` (n, 3) are near their namesakes."""
    if source.vertices.shape != target.vertices.shape or source.faces.shape != target.faces.shape:
        return False
    if (landmarks[:, 0] != landmarks[:, 1]).any():
        return False
    size = np.sqrt(face_areas(source.vertices, source.faces).sum())
    slips = length(points - source.vertices)[used_vertices(source.faces, len(points))] / size
    if (np.quantile(slips, SHARES) > SLIPS).any():
        return False
    keys = [unique_edges(mesh.faces) @ [len(points), 1] for mesh in (source, target)]
    return bool(np.isin(keys[0], keys[1]).mean() >= SHARED_EDGES)
