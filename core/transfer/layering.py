"""Where one piece of an outfit lies on another, such as a coat on a shirt or a button on a coat."""

import numpy as np
from scipy import sparse

from ..arrays import length
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components
from ..geometry.triangles import corner_matrix, face_areas
from .polygons import PolygonMesh

MOST_LAYERS = 12  # The largest pieces. The others rest on these, and nothing rests on them.


def layer_gaps(outfit: PolygonMesh, reach: float) -> sparse.csr_array:
    """Sparse (k, n): each row is a vertex less its closest point on another piece in `reach`."""
    vertices, faces, count = outfit.vertices, outfit.locator.faces, len(outfit.vertices)
    piece = components(outfit.edges, count)
    areas = np.bincount(piece[faces[:, 0]], face_areas(vertices, faces), count)
    identity, gaps = sparse.eye_array(count, format="csr"), [sparse.csr_array((0, count))]
    for layer in np.argsort(-areas)[: min(MOST_LAYERS, np.count_nonzero(areas))]:
        own, is_own = faces[piece[faces[:, 0]] == layer], piece == layer
        boxed = vertices.clip(vertices[is_own].min(axis=0), vertices[is_own].max(axis=0))
        rows = np.flatnonzero(~is_own & (areas[piece] > 0) & (length(vertices - boxed) < reach))
        if len(rows):
            triangle, barycentric = SurfaceLocator(vertices, own).closest(vertices[rows])
            across = identity[rows] - corner_matrix(own[triangle], barycentric, count)
            gaps.append(across[length(across @ vertices) < reach])
    return sparse.vstack(gaps, format="csr")
