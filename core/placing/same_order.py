"""Two meshes with the same faces, whose vertices correspond by number."""

import numpy as np

from ..arrays import Ints, length
from ..geometry.triangles import interpolate, unique_edges
from ..shape.preparation import PreparedShape
from .placement import Placement, meet_exactly

SHARED_EDGES = 0.6  # Quads that are all cut the other way leave two thirds.
# The numbering agrees with the map if these shares of the vertices land within these distances.
SHARES, SLIPS = (0.5, 0.98), (0.03, 0.1)


def keep_vertex_order(
    source: PreparedShape, target: PreparedShape, landmarks: Ints, placement: Placement
) -> None:
    """Put each vertex on its namesake, in place, if the map and the landmarks say about that."""
    first, second = source.mesh, target.mesh
    if first.vertices.shape != second.vertices.shape or first.faces.shape != second.faces.shape:
        return
    if (landmarks[:, 0] != landmarks[:, 1]).any():
        return
    used = np.unique(first.faces)
    points = interpolate(first.vertices, first.faces[placement.triangle], placement.barycentric)
    slips = length(points - first.vertices)[used] / source.clean.size
    if (np.quantile(slips, SHARES) > SLIPS).any():
        return
    keys = [unique_edges(mesh.faces) @ [len(points), 1] for mesh in (first, second)]
    if np.isin(keys[0], keys[1]).mean() >= SHARED_EDGES:
        meet_exactly(source, target, np.column_stack([used, used]), placement)
