"""The end of a limb at its own scale, on the mesh's own faces, and the digits that it has.

The working surface is too coarse for fingers, and a skin joins them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, bell, distinct_rows, dot
from ..geometry.graphs import components, length_graph, prominences
from ..geometry.triangles import (
    positions_in,
    unique_edges,
    vertex_areas,
    vertex_normals,
    without_unused,
)
from ..surface.fusing import nearest_contacts
from ..surface.resampling import coarsen, coarsen_roughly, split_long_edges
from .preparation import PreparedShape

RADIUS = 0.25  # From the tip: a large hand and some of its forearm.
RIM = 0.03
LARGEST_HAND = 0.11  # The share of the area within that radius. A head with spiky hair has more.
FARTHEST_PIECE = 0.04  # From the working surface. A finger may have been too thin for the skin.
LONGEST_EDGE, FINE_WITHIN = 0.007, 0.08  # Farther from the tip, edges may grow in proportion.
MOST_ADDED = 10_000  # Vertices. A limb of a few long faces has no fingers to resolve.
MAX_VERTICES, REDUCED_VERTICES = 5000, 3000
ROUGH_ABOVE, ROUGH_VERTICES = 40_000, 15_000
# Pieces this close are one surface, unless they face each other as two fingers do.
TOUCHING, OPPOSED = 0.004, -0.3
SHORTEST_DIGIT = 0.012
STOUTEST_DIGIT = 4.0  # Its girth over its length. A heel or a cuff is stouter.
LOWEST_TIP = 0.5  # A thumb reaches this share of the way from the rim to the farthest tip.
FEWEST_DIGITS, MOST_DIGITS = 3, 7
WRIST = 0.4  # The hand goes on behind its lowest digit, by this share of what is in front.


@dataclass(frozen=True, eq=False)
class Hand:
    """In clean coordinates."""

    points: Floats  # (n, 3)
    areas: Floats  # (n,) around each
    faces: Ints
    edges: Ints  # Those of the faces, and links between pieces.
    clean_vertices: Ints  # (c,) those that were cut out
    stand_in: Ints  # (c,) the point for each
    reach: Floats  # (n,) 0 at the wrist, 1 at the farthest tip, and negative on the forearm
    palm: float  # The `reach` at which the first digit starts.
    along: Floats  # (k, n) distances from each digit's tip, in lengths of that digit
    roots: Floats  # (k, 3)
    lengths: Floats  # (k,)

    @property
    def digit(self) -> Ints:
        """(n,) the digit of each point, or -1."""
        return np.where(self.along.min(axis=0) < 1, self.along.argmin(axis=0), -1)


def find_hand(shape: PreparedShape, tip: int) -> Hand | None:
    """The hand at the coarse patch `tip`, if that limb ends in digits."""
    cut = _cut_out(shape, tip)
    if cut is None:
        return None
    points, faces, rim, scale = cut.points, cut.faces, cut.rim, shape.surface.scale
    edges = _linked_edges(points, faces)
    graph = length_graph(points, edges)
    heights = dijkstra(graph, indices=rim, min_only=True)
    areas = vertex_areas(points, faces)
    from_tips, lengths = _digits(graph, edges, heights, areas)
    if not FEWEST_DIGITS <= len(lengths) <= MOST_DIGITS:
        return None

    along = from_tips / lengths[:, None]
    rings = bell(along - 0.9, 0.15) * areas
    first = (heights[from_tips.argmin(axis=1)] - lengths).min()
    wrist = max(first - WRIST * (heights.max() - first), 0)
    span = heights.max() - wrist
    return Hand(
        points=points / scale,
        areas=areas / scale**2,
        faces=faces,
        edges=edges,
        clean_vertices=cut.clean_vertices,
        stand_in=cut.stand_in,
        reach=(heights - wrist) / span,
        palm=float((first - wrist) / span),
        along=along,
        roots=rings @ points / rings.sum(axis=1)[:, None] / scale,
        lengths=lengths / scale,
    )


class _Cut(NamedTuple):
    points: Floats  # At the working surface's scale.
    faces: Ints
    rim: Ints
    clean_vertices: Ints
    stand_in: Ints


def _cut_out(shape: PreparedShape, tip: int) -> _Cut | None:
    """The faces around `tip`, at a resolution that suits fingers; None if it is no thin limb."""
    mesh, surface, fine = shape.clean, shape.surface, shape.descriptors.fine
    start = shape.descriptors.coarse.centers[tip]
    from_tip = dijkstra(fine.graph, indices=start, limit=2 * RADIUS)
    if fine.areas @ (from_tip < RADIUS) > LARGEST_HAND:
        return None
    depth = from_tip[surface.anchor_corners[:, 0]]
    is_near = (depth < RADIUS) & ~surface.is_prop[mesh.piece]
    vertices, faces = without_unused(mesh.faces[is_near[mesh.faces].any(axis=1)], len(is_near))
    longest = LONGEST_EDGE * depth[vertices].clip(FINE_WITHIN, RADIUS) / FINE_WITHIN
    points = mesh.vertices[vertices] * surface.scale
    points, faces = split_long_edges(points, faces, longest, MOST_ADDED)
    stand_in: Ints = np.arange(len(points))
    if len(points) > ROUGH_ABOVE:
        points, faces, stand_in = coarsen_roughly(points, faces, ROUGH_VERTICES)
    if len(points) > MAX_VERTICES:
        points, faces, step = coarsen(points, faces, REDUCED_VERTICES, relaxations=1)
        stand_in = step[stand_in]
    around = np.flatnonzero(np.isfinite(from_tip))
    _, nearest = KDTree(fine.points[around]).query(
        points, eps=0.5, distance_upper_bound=FARTHEST_PIECE
    )
    depth = np.append(from_tip[around], np.inf)[nearest]
    used, faces = without_unused(faces[(depth < RADIUS)[faces].all(axis=1)], len(points))
    rim = np.flatnonzero(depth[used] > RADIUS - RIM)
    stand_in = positions_in(used, len(points))[stand_in[: len(vertices)]]
    kept = stand_in >= 0
    return _Cut(points[used], faces, rim, vertices[kept], stand_in[kept]) if len(rim) else None


def _linked_edges(points: Floats, faces: Ints) -> Ints:
    """Edges that make one surface of gloves, rings and a robot's finger joints."""
    edges = unique_edges(faces)
    if (piece := components(edges, len(points))).max() == 0:
        return edges
    normals = vertex_normals(points, faces)
    near = KDTree(points).query_pairs(TOUCHING, output_type="ndarray")
    first, second = near.T
    links = (piece[first] != piece[second]) & (dot(normals[first], normals[second]) > OPPOSED)
    edges = np.vstack([edges, near[links]])
    while (piece := components(edges, len(points))).max() > 0:
        edges = np.vstack([edges, nearest_contacts(points, piece, TOUCHING / 2)])
    return edges[distinct_rows(np.sort(edges, axis=1))[0]]


def _digits(
    graph: sparse.csr_array, edges: Ints, heights: Floats, areas: Floats
) -> tuple[Floats, Floats]:
    """(k, n) the distances from each digit's tip, and (k,) its length up to the nearest fork."""
    is_peak = prominences(heights, edges) > SHORTEST_DIGIT
    tips = np.flatnonzero(is_peak & (heights > LOWEST_TIP * heights.max()))
    if len(tips) < FEWEST_DIGITS:
        return np.empty((0, len(heights))), np.empty(0)
    distances = dijkstra(graph, indices=tips)
    forks = (distances[:, tips] + heights[tips, None] - heights[tips]) / 2
    lengths = np.where(np.eye(len(tips), dtype=bool), np.inf, forks).min(axis=1)
    is_slender = (distances < lengths[:, None]) @ areas < STOUTEST_DIGIT * lengths**2
    return distances[is_slender], lengths[is_slender]
