"""What each piece around a face is."""

from enum import IntEnum

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, Floats, Ints, group_means, group_ranges, group_totals, length
from ..geometry.graphs import length_graph, nearest_seed
from ..geometry.triangles import heaviest_corner, unique_edges, vertex_areas, without_unused
from ..surface.cleaning import CleanMesh
from .face_search import FaceSite
from .front_view import pixels_of
from .mouth_parts import mouth_parts


class Role(IntEnum):
    APART = 0  # The body below the head, and hair, glasses and clothes.
    SKIN = 1
    RIDER = 2  # It grows from the face: a lash, a brow, a beard.
    LEFT_EYE = 3
    RIGHT_EYE = 4
    UPPER_TEETH = 5  # With their gums.
    LOWER_TEETH = 6
    TONGUE = 7


EYEBALLS = (Role.LEFT_EYE, Role.RIGHT_EYE)
IN_THE_MOUTH = (Role.UPPER_TEETH, Role.LOWER_TEETH, Role.TONGUE)

# In head coordinates.
LARGEST_PART, FARTHEST_PART = 3.0, 4.0  # A beard, or a jaw with its throat.
MOUTH_BOX, MOUTH_DEPTH = np.array([0.6, 0.55, 0.7]), 0.7  # Half its sides, and to its middle.
EYE_DEPTH, CORNER_SHARE = 0.6, 0.12  # What lies in the outer shares of an eye's width is a duct.
HIDDEN_SHARE = 0.8
TOUCHING = 0.06
AROUND_THE_EYE = 0.03  # What reaches this far beyond it on all sides is a lens or its frame.
HAIRLINE, EARS = 0.8, -0.75  # What reaches higher, or farther back, is hair or glasses.
NOSE_BRIDGE = np.array([0.22, 0.4])  # Half its width and height. Only glasses rest there.


def find_roles(mesh: CleanMesh, site: FaceSite, points: Floats) -> tuple[Ints, Ints]:
    """For each vertex, at `points` in head coordinates: its `Role`, and its root.

    A rider's root is the vertex of the skin that it moves with. Any other vertex is its own.
    """
    piece, roles, roots = mesh.piece + 1, np.zeros(len(points), np.int8), np.arange(len(points))
    roles[site.vertices] = Role.SKIN
    if (piece == piece[0]).all():
        return roles, roots
    areas, count = vertex_areas(points, mesh.faces) + 1e-12, int(piece.max()) + 1
    low, high = np.transpose([group_ranges(piece, axis) for axis in points.T], (1, 2, 0))
    centers = group_means(piece, points, areas, count)[piece]
    is_free = ((high - low).max(axis=1) < LARGEST_PART) & (piece > 0)
    is_free &= (length(centers) < FARTHEST_PART) & (piece != piece[site.vertices[0]])
    columns, rows = pixels_of(points)
    is_behind = points[:, 2] < _cover(site)[columns, rows]
    is_hidden = group_means(piece, 1.0 * is_behind[:, None], areas, count)[piece, 0] > HIDDEN_SHARE

    for role, eye in zip(EYEBALLS, site.eyes or (), strict=False):
        rims = eye.rims(site.view.points).reshape(-1, 3)
        roles[is_free & is_hidden & _is_in_eye(rims, centers)] = role
        margins = np.hstack([rims.min(axis=0) - low, high - rims.max(axis=0)])[:, [0, 1, 3, 4]]
        is_free &= margins.min(axis=1) < AROUND_THE_EYE
    if site.mouth:
        lips = site.mouth.rims(site.view.points)
        middle = lips[:, lips.shape[1] // 2].mean(axis=0)
        is_inside = (np.abs(centers - middle + (0, 0, MOUTH_DEPTH)) < MOUTH_BOX).all(axis=1)
        is_inside &= is_free & is_hidden & (roles == Role.APART)
        if is_inside.any():
            vertices, faces = without_unused(mesh.faces[is_inside[mesh.faces[:, 0]]], len(points))
            roles[vertices] = np.take(IN_THE_MOUTH, mouth_parts(points[vertices] - middle, faces))
    is_free &= (roles == Role.APART) & (high[:, 1] < HAIRLINE)
    is_free &= (low[:, 2] > EARS) | (high[:, 1] < -NOSE_BRIDGE[1] / 2) & ~is_hidden
    if is_free.any():
        riders, roots[riders] = _riders(mesh, site, points, is_free)
        roles[riders] = Role.RIDER
    return roles, roots


def _cover(site: FaceSite) -> Floats:
    """(w, h) the height of the skin, with each opening filled to its farther-out rim."""
    cover, openings = site.view.positions[..., 2].copy(), [*(site.eyes or ()), site.mouth]
    for opening in filter(None, openings):
        cover[opening.pixels] = opening.rims(site.view.points)[..., 2].max() + TOUCHING
    return cover


def _is_in_eye(rims: Floats, centers: Floats) -> Bools:
    low, high = rims.min(axis=0), rims.max(axis=0)
    margin = np.array([-CORNER_SHARE * (high[0] - low[0]), 2 * TOUCHING, 0])
    return ((centers > low - margin - (0, 0, EYE_DEPTH)) & (centers < high + margin)).all(axis=1)


def _riders(mesh: CleanMesh, site: FaceSite, points: Floats, is_free: Bools) -> tuple[Ints, Ints]:
    """The vertices of those free pieces that touch the face, and their roots."""
    vertices, faces = without_unused(mesh.faces[is_free[mesh.faces[:, 0]]], len(points))
    view, own = site.view, points[vertices]
    seen = view.at(*np.nonzero(view.is_skin))
    tree = KDTree(seen.of(view.points), balanced_tree=False)
    gaps, pixel = tree.query(own)
    piece = np.unique(mesh.piece[vertices], return_inverse=True)[1]
    nearest = group_ranges(piece, gaps)[0]
    is_contact = gaps < nearest + TOUCHING / 2
    on_bridge = (np.abs(tree.data[pixel, :2] + (0, NOSE_BRIDGE[1] / 2)) < NOSE_BRIDGE).all(axis=1)
    is_astray = on_bridge | (tree.data[pixel, 2] < EARS)
    rides = (nearest < TOUCHING) & (group_totals(piece, is_contact * (0.5 - is_astray)) > 0)[piece]

    roots = heaviest_corner(*seen)[pixel]
    if site.eyes:
        lashes, roots[lashes] = _lashes(site, own, faces, piece)
        rides[lashes] = True
    return vertices[rides], site.vertices[roots[rides]]


def _lashes(site: FaceSite, points: Floats, faces: Ints, piece: Ints) -> tuple[Ints, Ints]:
    """The vertices of pieces that touch a lid's rim, and the skin's vertices there.

    A lash goes with its foot, whatever skin lies behind its tip.
    """
    rims = [rim for eye in site.eyes or () for rim in (eye.upper, eye.lower)]
    on_rims = np.concatenate([heaviest_corner(*rim) for rim in rims])
    gaps, nearest = KDTree(np.vstack([rim.of(site.view.points) for rim in rims])).query(points)
    least = group_ranges(piece, gaps)[0]
    feet = np.flatnonzero((least < TOUCHING) & (gaps < least + TOUCHING))
    foot = nearest_seed(length_graph(points, unique_edges(faces)), feet)[0]
    return np.flatnonzero(foot >= 0), on_rims[nearest[feet[foot[foot >= 0]]]]
