"""The end of a limb on the mesh's own faces, as the working surface is too coarse for fingers."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, distinct_rows, dot, group_ranges, group_sums, normalized
from ..geometry.graphs import components
from ..geometry.triangles import (
    edges_and_face_counts,
    marked_corners,
    positions_in,
    vertex_normals_and_areas,
    without_unused,
)
from ..shape.preparation import PreparedShape
from ..small_matrices import eigvalsh
from ..surface.resampling import coarsen, coarsen_roughly, split_long_edges

RADIUS = 0.25  # From the tip: a large hand and some of its forearm.
RIM = 0.03
LARGEST_HAND = 0.11  # The share of the area within that radius. A head with spiky hair has more.
FARTHEST_PIECE = 0.04  # From the working surface. A finger may have been too thin for the skin.
LONGEST_EDGE, FINE_WITHIN = 0.009, 0.08  # Farther from the tip, edges may grow in proportion.
MOST_ADDED = 10_000  # Vertices. A limb of a few long faces has no fingers to resolve.
MAX_VERTICES, REDUCED_VERTICES = 5000, 3000
ROUGH_ABOVE, ROUGH_VERTICES = 40_000, 15_000
TOUCHING = 0.0045
# Pieces continue each other where they touch, and their normals have this cosine. No value suits
# both the plates of a glove and a robot's knuckles.
STRICT, LOOSE = 0.5, 0.2
RING = 0.05  # The second spread of the normals there, over the first.


class LimbEnd(NamedTuple):
    points: Floats  # (n, 3) at the working surface's scale
    faces: Ints
    normals: Floats  # (n, 3)
    areas: Floats  # (n,)
    piece: Ints  # (n,) equal where faces connect
    edges: Ints  # Those of the faces, and links between pieces.
    border: Ints  # (b, 2) the edges that have one face only
    rim: Ints  # Where it was cut off.
    clean_vertices: Ints  # (c,) those that were cut out
    stand_in: Ints  # (c,) the point for each
    from_tip: Floats  # (m,) for all clean vertices, up to twice the RADIUS


def cut_out(shape: PreparedShape, tip: int) -> LimbEnd | None:
    """The faces around `tip`, at a resolution that suits fingers; None if it is no thin limb."""
    mesh, surface, fine = shape.clean, shape.surface, shape.descriptors.fine
    start = shape.descriptors.coarse.centers[tip]
    from_tip = dijkstra(fine.graph, indices=start, limit=2 * RADIUS)
    if fine.areas @ (from_tip < RADIUS) > LARGEST_HAND:
        return None
    depths = from_tip[surface.anchor_corners[:, 0]]
    is_near = (depths < RADIUS) & ~surface.is_prop[mesh.piece]
    vertices, faces = without_unused(
        mesh.faces[marked_corners(is_near, mesh.faces) > 0], len(is_near)
    )
    longest = LONGEST_EDGE * depths[vertices].clip(FINE_WITHIN, RADIUS) / FINE_WITHIN
    points = mesh.vertices[vertices] * surface.scale
    points, faces = split_long_edges(points, faces, longest, MOST_ADDED)
    stand_in: Ints = np.arange(len(points))
    if len(points) > ROUGH_ABOVE:
        points, faces, stand_in = coarsen_roughly(points, faces, ROUGH_VERTICES)
    if len(points) > MAX_VERTICES:
        points, faces, step = coarsen(points, faces, REDUCED_VERTICES, relaxations=0)
        stand_in = step[stand_in]
    around = np.flatnonzero(np.isfinite(from_tip))
    _, nearest = KDTree(fine.points[around]).query(
        points, eps=0.5, distance_upper_bound=FARTHEST_PIECE
    )
    depth = np.append(from_tip[around], np.inf)[nearest]
    used, faces = without_unused(faces[marked_corners(depth < RADIUS, faces) == 3], len(points))
    rim = np.flatnonzero(depth[used] > RADIUS - RIM)
    stand_in = positions_in(used, len(points))[stand_in[: len(vertices)]]
    kept = stand_in >= 0
    if len(rim) == 0:
        return None
    points, (edges, face_counts) = points[used], edges_and_face_counts(faces)
    end = LimbEnd(
        points,
        faces,
        *vertex_normals_and_areas(points, faces),
        piece=components(faces, len(points)),
        edges=edges,
        border=edges[face_counts == 1],
        rim=rim,
        clean_vertices=vertices[kept],
        stand_in=stand_in[kept],
        from_tip=depths,
    )
    return linked(end, STRICT)


def linked(end: LimbEnd, aligned: float) -> LimbEnd:
    """With edges that make one surface of gloves, rings and a robot's finger joints.

    Pieces that continue each other are linked first, and then each such chain to the arm. So
    fingers that touch stay apart.
    """
    points, rim, piece = end.points, end.rim, end.piece
    if piece.max() == 0:
        return end
    edges = end.edges[np.equal(*piece[end.edges.T])]
    edges = np.vstack([edges, _joints(points, end.normals, piece, aligned)])
    while (piece := components(edges, len(points))).max() > 0:
        is_held = piece == np.bincount(piece[rim]).argmax()
        held, loose = np.flatnonzero(is_held), np.flatnonzero(~is_held)
        gaps, nearest = KDTree(points[held]).query(points[loose])
        narrowest = group_ranges(piece[loose], gaps)[0]
        is_contact = (gaps < narrowest + TOUCHING / 2) & (narrowest < gaps.min() + 2 * TOUCHING)
        edges = np.vstack([edges, np.column_stack([loose, held[nearest]])[is_contact]])
    return end._replace(edges=edges[distinct_rows(np.sort(edges, axis=1))[0]])


def _joints(points: Floats, normals: Floats, piece: Ints, aligned: float) -> Ints:
    """(k, 2) near points where two pieces meet in a ring. Along two fingers, they make a line.

    Of the joints that would close a loop, the weakest is left out.
    """
    near = KDTree(points).query_pairs(TOUCHING, output_type="ndarray")
    near = near[(piece[near[:, 0]] != piece[near[:, 1]]) & (dot(*normals[near.T]) > aligned)]
    if len(near) == 0:
        return near
    first, joint = distinct_rows(ends := np.sort(piece[near], axis=1).astype(np.int32))
    facing = normalized(normals[near].sum(axis=1))
    products = (facing[:, :, None] * facing[:, None]).reshape(-1, 9)
    spreads = eigvalsh(group_sums(joint, products, len(first)).reshape(-1, 3, 3))
    is_ring, count = spreads[:, 1] > RING * spreads[:, 2], piece.max() + 1
    rings = tuple(ends[first[is_ring]].T)
    graph = sparse.csr_array((1 / spreads[is_ring, 1], rings), (count, count))
    return near[minimum_spanning_tree(graph).toarray()[tuple(ends.T)] > 0]
