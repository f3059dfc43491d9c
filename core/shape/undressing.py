"""Taking off the clothes that have a body under them.

The skin of a long coat joins the legs down to its hem, and so moves the hips.
"""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Bools, group_totals
from ..geometry.sampling import surface_samples
from ..geometry.triangles import border_edges, edge_lengths
from ..surface.body import simplest_body, touching_groups
from ..surface.cleaning import CleanMesh
from .layers import BASE, GARMENT, Layers

SAMPLES = 12_000
# A piece is a whole body if it is this much of all that is not worn, and has no longer borders
# than eyes and a mouth give it. Artists often delete the skin under clothes.
WHOLE_SHARE, WHOLE_BORDER = 0.6, 0.3
# Without a whole body, a garment comes off only if this share of it is this near to what remains.
BACKED_SHARE, BACKED_WITHIN = 0.9, 0.06
WIDEST_GAP = 0.02  # Between the pieces that remain.
NOTABLE_SHARE = 0.1  # Less clothing than this is not worth a second skin.


def undressed(mesh: CleanMesh, body: Bools, layers: Layers) -> Bools | None:
    """(pieces,) those of the `body` that remain, or None if it should stay as it is."""
    points, face = surface_samples(mesh.vertices, mesh.faces, SAMPLES)
    piece, kept, is_garment = mesh.face_piece[face], layers.kinds == BASE, layers.kinds == GARMENT
    if not kept[piece].any():
        return None
    if not _has_whole_body(mesh, kept):
        gaps = KDTree(points[kept[piece]]).query(points, distance_upper_bound=BACKED_WITHIN)[0]
        unbacked = group_totals(piece, np.isfinite(gaps) - BACKED_SHARE, len(kept)) < 0
        kept |= body & is_garment & unbacked
    if (body & is_garment & ~kept)[piece].mean() < NOTABLE_SHARE:
        return None
    points, piece = points[kept[piece]], piece[kept[piece]]
    group = touching_groups(points, piece, len(kept), WIDEST_GAP)[piece]
    return simplest_body(points, piece, kept) if np.ptp(group) == 0 else None


def _has_whole_body(mesh: CleanMesh, is_base: Bools) -> bool:
    areas = is_base * mesh.piece_areas
    faces = mesh.faces[mesh.face_piece == areas.argmax()]
    border = edge_lengths(mesh.vertices, border_edges(faces)).sum() / areas.max() ** 0.5
    return bool(areas.max() > WHOLE_SHARE * areas.sum() and border < WHOLE_BORDER)
