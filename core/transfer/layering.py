"""Where one piece of an outfit lies on another, such as a coat on a shirt or a button on a coat."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, dot, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.triangles import area_vectors, corner_matrix, face_areas, interpolate, used_vertices
from .enclosing import enclosing
from .polygons import PolygonMesh

MOST_LAYERS = 12  # The largest pieces. The others rest on these, and nothing rests on them.
SAMPLES = (1 + 7 * np.vstack([np.eye(3), (1 - np.eye(3)) / 2])) / 10  # Barycentric, in each face.
STRAIGHT = 0.7  # The cosine within which one layer lies under another, and faces as that does.


def layer_gaps(outfit: PolygonMesh, reach: float) -> sparse.csr_array:
    """Sparse (k, n): each row is a vertex less its closest point on another piece in `reach`."""
    vertices, faces, count = outfit.vertices, outfit.locator.faces, len(outfit.vertices)
    identity, gaps = sparse.eye_array(count, format="csr"), [sparse.csr_array((0, count))]
    for is_own, is_near in _layers(outfit, reach):
        own, rows = faces[is_own], np.flatnonzero(is_near)
        triangle, barycentric = SurfaceLocator(vertices, own).closest(vertices[rows])
        across = identity[rows] - corner_matrix(own[triangle], barycentric, count)
        gaps.append(across[length(across @ vertices) < reach])
    return sparse.vstack(gaps, format="csr")


def restacked(outfit: PolygonMesh, points: Floats, reach: float, ease: float) -> Floats:
    """The outfit's new `points` (n, 3), with each piece an `ease` over what it covered before."""
    vertices, faces = outfit.vertices, outfit.locator.faces
    normals, covers = normalized(area_vectors(vertices, faces)), []
    for is_own, is_near in _layers(outfit, reach):
        rows = np.flatnonzero(is_near[faces].any(axis=1))
        rows, shares = rows.repeat(len(SAMPLES)), np.tile(SAMPLES, (len(rows), 1))
        places = interpolate(vertices, faces[rows], shares)
        triangle, barycentric = SurfaceLocator(vertices, faces[is_own]).closest(places)
        gaps = interpolate(vertices, faces[is_own][triangle], barycentric) - places
        ways = normals[is_own][triangle]
        is_under = np.minimum(dot(normalized(gaps), ways), dot(normals[rows], ways)) > STRAIGHT
        is_under &= length(gaps) < reach
        if is_under.any():
            covers.append((is_own, faces[rows[is_under]], shares[is_under]))
    for is_own, corners, shares in 2 * covers:  # A layer that was lifted may reach the next.
        inner = interpolate(points, corners, shares), normalized(area_vectors(points, corners))
        points = enclosing(outfit, points, is_own, *inner, ease)
    return points


def _layers(outfit: PolygonMesh, reach: float) -> Iterator[tuple[Bools, Bools]]:
    """Each large piece's faces (t,), and the vertices (n,) of others in `reach` of its box."""
    vertices, faces, pieces = outfit.vertices, outfit.locator.faces, outfit.pieces
    areas = np.bincount(pieces[faces[:, 0]], face_areas(vertices, faces))
    has_faces = used_vertices(faces, len(vertices))
    for layer in np.argsort(-areas)[: min(MOST_LAYERS, np.count_nonzero(areas))]:
        is_own = pieces == layer
        boxed = vertices.clip(vertices[is_own].min(axis=0), vertices[is_own].max(axis=0))
        is_near = ~is_own & has_faces & (length(vertices - boxed) < reach)
        if is_near.any():
            yield is_own[faces[:, 0]], is_near
