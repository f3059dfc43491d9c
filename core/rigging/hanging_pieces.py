"""Long hair, and a tail that is a piece of its own, take nothing from the limbs that they brush."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_means, group_totals, length, normalized
from ..geometry.triangles import vertex_areas
from ..transfer.polygons import PolygonMesh
from .binding import mended
from .bones import lineage, off_segment

HUNG = 0.03  # The share of a piece's weight that must be on the head or the tail.
BRUSHING = 0.6  # The mean of the ways from a limb to its skin: 0 for a sleeve, and 1 on one side.


def off_brushed_limbs(
    mesh: PolygonMesh, weights: sparse.csr_array, heads: Floats, parents: Ints, is_axial: Bools
) -> sparse.csr_array:
    """The (n, b) `weights`, for bones with `heads` (b, 3), of which some are in the middle."""
    pieces, above = mesh.pieces, lineage(parents)
    areas, count = vertex_areas(mesh.vertices, mesh.triangles), int(mesh.pieces.max()) + 1
    # An ear or an eye has too little skin to be a limb.
    is_root = ~is_axial & is_axial[parents] & (areas @ weights @ above > HUNG * areas.sum())
    is_free_end = is_axial & ~(is_root @ above)
    hung = group_means(pieces, (weights @ (is_free_end * 1.0))[:, None], areas, count)[:, 0] > HUNG
    hung[group_totals(pieces, areas).argmax()] = False
    tails = heads.copy()
    tails[parents[:0:-1]] = heads[:0:-1]
    is_brushing = np.zeros(len(pieces), bool)
    for root in np.flatnonzero(is_root):
        table = sparse.coo_array(weights * hung[pieces, None] * above[:, root])
        table.eliminate_zeros()
        ways = off_segment(mesh.vertices[table.row], heads[table.col], tails[table.col])
        say, piece = table.data * areas[table.row], pieces[table.row]
        is_one_sided = length(group_means(piece, normalized(ways), say, count)) > BRUSHING
        is_brushing[table.row[is_one_sided[piece]]] = True
    return mended(mesh, weights, is_brushing)
