"""Closest points for what is worn on a body, and which of them the cloth should follow.

The others are filled in along the cloth when data is carried, after Abdrashitov et al., "Robust
Skin Weights Transfer via Weight Inpainting". Lengths are in units of the body's size.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from ..arrays import Bools, Floats, Ints, dot, group_means, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import face_components, length_graph
from ..geometry.sheets import other_sides
from ..geometry.triangles import (
    edge_lengths,
    interpolate,
    unique_edges,
    vertex_areas,
    vertex_normals,
)
from ..mesh import Mesh
from ..spectral.laplacian import laplacian

AGREEING = 0.5  # The cosine between cloth and skin. The ribs face a sleeve, and fall far below.
THICKEST_CLOTH = 0.015
SIDE_REACH = 0.1  # Over which cloth votes on which of its sides is the lining.
TORN = 2.5  # An edge whose ends land this many times its length apart spans two parts of the body.
BLEND_WIDTH = 1.0  # To either side of such an edge, as a share of the distance that it jumps.
FEWEST_ANCHORS = 0.1  # A piece with a smaller share, such as a lash, is held by its roots.
ROOTS = 0.25  # Of the way from a piece's nearest vertex to its farthest.


class Binding(NamedTuple):
    triangle: Ints  # (n,) a face of the body
    barycentric: Floats  # (n, 3)
    is_anchored: Bools  # (n,) whether that point is the skin that the vertex should follow


def bind(body: Mesh, cloth: Mesh) -> Binding:
    """Both meshes are welded, and the body is wound outward and has unit area."""
    triangle, barycentric = SurfaceLocator(body.vertices, body.faces).closest(cloth.vertices)
    corners = body.faces[triangle]
    points = interpolate(body.vertices, corners, barycentric)
    skin_normals = interpolate(vertex_normals(body.vertices, body.faces), corners, barycentric)
    piece = face_components(cloth.faces, len(points))
    areas = vertex_areas(cloth.vertices, cloth.faces)

    def piece_means(values: Floats) -> Floats:
        return group_means(piece, values[:, None], areas, int(piece.max()) + 1)[piece, 0]

    agreement = dot(normalized(skin_normals), vertex_normals(cloth.vertices, cloth.faces))
    agreement *= np.where(piece_means(agreement) < -AGREEING, -1, 1)  # It is inside out.
    is_anchored = (agreement > AGREEING) & ~_is_lining(cloth, agreement)
    is_anchored &= ~_is_near_a_jump(cloth, points)
    is_adrift = piece_means(is_anchored * 1.0) < FEWEST_ANCHORS
    is_root = _is_root(piece, length(points - cloth.vertices))
    return Binding(triangle, barycentric, np.where(is_adrift, is_root, is_anchored))


def _is_lining(cloth: Mesh, agreement: Floats) -> Bools:
    """The side of thick cloth that faces the skin. Under an arm, it agrees with the ribs."""
    across = other_sides(cloth.vertices, cloth.faces, THICKEST_CLOTH)
    is_backed = across.sum(axis=1) > 0
    if not is_backed.any():
        return is_backed
    stiffness, areas = laplacian(cloth.vertices, cloth.faces)
    masses = areas + 1e-9 * areas.mean()
    system = sparse.csc_array(sparse.diags_array(masses) + SIDE_REACH**2 * stiffness)
    votes = splu(system).solve(masses * agreement)
    return is_backed & (across @ votes > votes)


def _is_near_a_jump(cloth: Mesh, points: Floats) -> Bools:
    """Around where the closest point leaps, as from leg to leg under a skirt."""
    edges, count = unique_edges(cloth.faces), len(points)
    jumps = edge_lengths(points, edges)
    is_torn = jumps > TORN * edge_lengths(cloth.vertices, edges)
    widths = np.zeros(count)
    np.maximum.at(widths, edges[is_torn], BLEND_WIDTH * jumps[is_torn, None])
    torn = np.flatnonzero(widths)
    if len(torn) == 0:
        return np.zeros(count, bool)
    # One more vertex leads to each torn one, by a way that is the shorter the wider its blend.
    start = 2 * widths.max()
    ways = sparse.csr_array((start - widths[torn], (0 * torn, torn)), (1, count + 1))
    graph = length_graph(cloth.vertices, edges)
    graph.resize((count, count + 1))
    graph = sparse.vstack([graph, ways], format="csr")
    graph.indices, graph.indptr = graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    return dijkstra(graph, indices=count, limit=start)[:count] < start


def _is_root(piece: Ints, gaps: Floats) -> Bools:
    nearest, farthest = np.full(piece.max() + 1, np.inf), np.zeros(piece.max() + 1)
    np.minimum.at(nearest, piece, gaps)
    np.maximum.at(farthest, piece, gaps)
    return gaps <= (nearest + ROOTS * (farthest - nearest))[piece]
