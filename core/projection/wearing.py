"""Closest points for what is worn on a body, and how firmly the cloth should follow each.

A grip of 1 follows the point exactly. A grip of 0 hangs free, and is filled in along the cloth when
data is carried, after Abdrashitov et al., "Robust Skin Weights Transfer via Weight Inpainting". In
between, data is blended over the length `slack(grip)`. Lengths are in units of the body's size.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import (
    Bools,
    Floats,
    Ints,
    dot,
    group_means,
    group_ranges,
    group_totals,
    length,
    normalized,
)
from ..geometry.closest import SurfaceLocator
from ..geometry.graphs import components, length_graph, nearest_seed, staggered_distances
from ..geometry.sheets import other_sides
from ..geometry.triangles import (
    border_edges,
    edge_lengths,
    interpolate,
    unique_edges,
    vertex_areas,
    vertex_normals,
)
from ..mesh import Mesh
from ..spectral.laplacian import laplacian
from .lashes import lash_roots
from .sleeves import is_beside_a_limb, is_geodesically_inconsistent

AGREEING = 0.5  # The cosine between cloth and skin. The ribs face a sleeve, and fall far below.
THICKEST_CLOTH = 0.015
SIDE_REACH = 0.1  # Over which cloth votes on which of its sides is the lining.
TORN = 1.5  # An edge whose ends land this many times its length apart spans a gap or a crease.
BARE_SKIN = 0.25  # So much of it parts a hand from the hip, and less a knee from a foot.
HALF_GRIP = 0.02  # The slack at a grip of one half.
OVERHANG, SNUG = 0.25, 0.1  # With this share beyond the body's border, a piece is held this near.
FEWEST_ANCHORS = 0.1  # A piece with a smaller share, such as a tooth, is held by its roots.
ROOTS = 0.15  # Of the way from a piece's nearest vertex to its farthest.


class Binding(NamedTuple):
    triangle: Ints  # (n,) a face of the body
    barycentric: Floats  # (n, 3)
    grip: Floats  # (n,) from 0 to 1
    anchor: Ints  # (n,) the vertex whose closest point that is: its own, or a lash's root


def slack(grip: Floats) -> Floats:
    """The length over which data is blended, for a `grip` above zero."""
    return HALF_GRIP * (1 / grip - 1)


def bind(body: Mesh, cloth: Mesh) -> Binding:
    """Both meshes are welded, and the body is wound outward and has unit area."""
    triangle, barycentric = SurfaceLocator(body.vertices, body.faces).closest(cloth.vertices)
    corners = body.faces[triangle]
    points = interpolate(body.vertices, corners, barycentric)
    skin_normals = interpolate(vertex_normals(body.vertices, body.faces), corners, barycentric)
    skin_normals = normalized(skin_normals)
    piece = components(cloth.faces, len(points))
    areas = vertex_areas(cloth.vertices, cloth.faces)

    def piece_means(values: Floats) -> Floats:
        return group_means(piece, values[:, None], areas, int(piece.max()) + 1)[piece, 0]

    agreement = dot(skin_normals, vertex_normals(cloth.vertices, cloth.faces))
    agreement *= np.where(piece_means(agreement) < -AGREEING, -1, 1)  # It is inside out.
    # Where the body ends, as a head does at the neck, it has nothing to give to what goes on.
    gaps = length(points - cloth.vertices)
    is_on_border = (np.isin(corners, border_edges(body.faces)) | (barycentric < 1e-9)).all(axis=1)
    is_beyond = is_on_border & (gaps > THICKEST_CLOTH)
    agreement[is_beyond | ((piece_means(is_beyond * 1.0) > OVERHANG) & (gaps > SNUG))] = 0

    grip, panel_edges = _cloth_grip(cloth, points, agreement)
    grip[is_beside_a_limb(body, cloth, points, skin_normals, piece, panel_edges)] = 0
    grip[is_geodesically_inconsistent(body, cloth, corners[:, 0], piece, panel_edges, grip > 0)] = 0
    grip = _with_roots(grip, cloth, piece, gaps)
    held = np.flatnonzero(grip)
    grip[held] *= _is_on_main_part(body, corners[held, 0], piece[held])
    roots = lash_roots(cloth, piece, gaps)
    anchor = np.where(roots < 0, np.arange(len(roots)), roots)
    return Binding(triangle[anchor], barycentric[anchor], np.where(roots < 0, grip, 1), anchor)


def _cloth_grip(cloth: Mesh, points: Floats, agreement: Floats) -> tuple[Floats, Ints]:
    """From the closest `points` (n, 3), and the cosines (n,) between the cloth and the skin.

    Also gives the edges whose ends hold on side by side.
    """
    across = other_sides(cloth.vertices, cloth.faces, THICKEST_CLOTH)
    is_facing = (agreement > 0) & ~_is_lining(cloth, across, agreement)
    edges, gaps = unique_edges(cloth.faces), length(points - cloth.vertices)
    jumps = edge_lengths(points, edges)
    is_torn = jumps > TORN * edge_lengths(cloth.vertices, edges)
    is_firm = is_facing & (agreement > AGREEING)
    is_firm &= ~_is_near_a_jump(cloth, edges[is_torn], jumps[is_torn])
    # Cloth that is cut off from all that is firm lies over something else, such as the ribs.
    edges = edges[~is_torn & is_facing[edges].all(axis=1)]
    panel = components(edges, len(points))
    is_held = np.bincount(panel, is_firm)[panel] > 0
    # Cloth can slide about as far as it stands off the skin before the skin comes through.
    room = np.where(across.sum(axis=1) > 0, np.minimum(gaps, across @ gaps), gaps)
    return np.where(is_firm, 1, is_held / (1 + room / HALF_GRIP)), edges[is_held[edges[:, 0]]]


def _with_roots(grip: Floats, cloth: Mesh, piece: Ints, gaps: Floats) -> Floats:
    """Pieces that stand off the skin, and do not lie along it, are held where they are nearest."""
    areas = vertex_areas(cloth.vertices, cloth.faces)
    whole, held = (np.bincount(piece, each)[piece] for each in (areas, areas * (grip > 0)))
    is_adrift = held < FEWEST_ANCHORS * np.minimum(whole, 1)  # A head holds little of a body.
    nearest, farthest = group_ranges(piece, gaps)
    return np.where(is_adrift, gaps <= nearest + ROOTS * (farthest - nearest), grip)


def _is_on_main_part(body: Mesh, skin: Ints, piece: Ints) -> Bools:
    """For cloth over the body's vertices `skin`: it is on the largest part that its piece covers.

    A skirt does not follow a hand that hangs in it.
    """
    edges = unique_edges(body.faces)
    graph = length_graph(body.vertices, edges)
    is_covered = nearest_seed(graph, np.unique(skin))[1] < BARE_SKIN / 2
    part = components(edges[is_covered[edges].any(axis=1)], len(is_covered))
    areas = group_totals(part, vertex_areas(body.vertices, body.faces), len(part))[part[skin]]
    body_piece = components(body.faces, len(is_covered))[skin]
    # Between separate meshes of the body, there is no way along the skin to measure.
    rivals = np.unique(np.column_stack([piece, body_piece]), axis=0, return_inverse=True)[1].ravel()
    return areas == group_ranges(rivals, areas)[1]


def _is_lining(cloth: Mesh, across: sparse.csr_array, agreement: Floats) -> Bools:
    """The side of thick cloth that faces the skin. Under an arm, it agrees with the ribs."""
    is_backed = across.sum(axis=1) > 0
    if not is_backed.any():
        return is_backed
    stiffness, areas = laplacian(cloth.vertices, cloth.faces)
    masses = areas + 1e-9 * areas.mean()
    system = sparse.csc_array(sparse.diags_array(masses) + SIDE_REACH**2 * stiffness)
    votes = splu(system).solve(masses * agreement)
    return is_backed & (across @ votes > votes)


def _is_near_a_jump(cloth: Mesh, torn_edges: Ints, jumps: Floats) -> Bools:
    """As far to each side as the closest point leaps, as from leg to leg under a skirt."""
    count = len(cloth.vertices)
    widths = np.zeros(count)
    np.maximum.at(widths, torn_edges, jumps[:, None])
    torn = np.flatnonzero(widths)
    graph = length_graph(cloth.vertices, unique_edges(cloth.faces))
    return staggered_distances(graph, torn, -widths[torn]) < 0
