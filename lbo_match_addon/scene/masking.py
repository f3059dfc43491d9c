"""Mask modifiers. Hidden skin is still skin, but a loose part that is hidden whole is a helper."""

from dataclasses import replace

import numpy as np
from bpy.types import Modifier, Object
from scipy.spatial import KDTree

from ...core import Mesh
from ...core.arrays import Bools, Floats, Ints
from ...core.geometry.graphs import components
from ...core.geometry.triangles import without_unused
from ...core.surface.welding import weld
from ..solver.object_surface import Surface


def mask_modifiers(obj: Object) -> list[Modifier]:
    return [each for each in obj.modifiers if each.type == "MASK" and each.show_viewport]


def is_among(points: Floats, others: Floats) -> Bools:
    """For each of the (n, 3) points: one of the `others` is at exactly its place."""
    if len(others) == 0:
        return np.zeros(len(points), bool)
    return KDTree(np.nan_to_num(others)).query(np.nan_to_num(points))[0] == 0


def without_helpers(surface: Surface, is_unmasked: Bools) -> Surface:
    """From a surface that was read with its masks off, and the own vertices that they leave."""
    own, shown = surface.own, surface.shown
    if len(own.faces) == 0 or not np.isfinite(own.vertices).all():
        return surface  # The solver names these faults.
    piece = _pieces(own)
    is_helper = np.bincount(piece, is_unmasked)[piece] == 0
    if not is_helper[own.faces].any() or is_helper[own.faces].all():
        return surface

    origin, shown_piece = KDTree(surface.own_chart).query(surface.shown_chart)[1], _pieces(shown)
    is_dropped = np.bincount(shown_piece, np.where(is_helper[origin], 1, -1))[shown_piece] > 0
    kept, faces = without_unused(shown.faces[~is_dropped[shown.faces[:, 0]]], len(origin))
    return replace(
        surface,
        modified=Mesh(shown.vertices[kept], faces),
        modified_rest=None if surface.modified_rest is None else surface.modified_rest[kept],
        is_helper=is_helper,
    )


def _pieces(mesh: Mesh) -> Ints:
    welded = weld(mesh.vertices, mesh.faces)
    return components(welded[mesh.faces], len(welded))[welded]
