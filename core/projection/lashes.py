"""Lashes, which ride on their roots whatever skin is behind their tips."""

import numpy as np

from ..arrays import Floats, Ints, group_argmin, group_diameters, group_ranges, group_totals
from ..geometry.graphs import components_within, length_graph, nearest_seed
from ..geometry.triangles import edge_lengths, unique_edges, vertex_areas
from ..mesh import Mesh

# A lash is short even beside a head, touches the skin, and rises by this share of its width.
LASH_LENGTH, TOUCHING, RISE = 0.12, 0.25, 0.3
LOW = 0.4  # Of the way from a piece's nearest vertex to its farthest.
STEEP = 0.25  # A lash leaves the skin at a greater slope, and its row of roots varies by less.


def lash_roots(cloth: Mesh, piece: Ints, gaps: Floats) -> Ints:
    """(n,) the vertex that each one grows from, or -1 if its `piece` is no lash.

    `gaps` (n,) are the distances from the skin, in units of the body's size.
    """
    count, areas = len(gaps), vertex_areas(cloth.vertices, cloth.faces)
    nearest, farthest = group_ranges(piece, gaps)
    lengths = group_diameters(piece, cloth.vertices)
    is_lash = (lengths < LASH_LENGTH) & (nearest < TOUCHING * farthest)
    is_lash &= (farthest - nearest) * lengths > RISE * group_totals(piece, areas)[piece]
    if not is_lash.any():
        return np.full(count, -1)

    # Tips that curl back to the brow are low too, but the roots come nearer.
    edges = unique_edges(cloth.faces[is_lash[cloth.faces[:, 0]]])
    is_low = is_lash & (gaps <= nearest + LOW * (farthest - nearest))
    stretch = components_within(edges, is_low)
    is_root = is_low & (stretch == stretch[group_argmin(piece, gaps, int(piece.max()) + 1)[piece]])
    rises = gaps[edges] - gaps[edges[:, ::-1]]
    is_root[edges[rises > STEEP * edge_lengths(cloth.vertices, edges)[:, None]]] = False
    roots = np.flatnonzero(is_root)
    return np.append(roots, -1)[nearest_seed(length_graph(cloth.vertices, edges), roots)[0]]
