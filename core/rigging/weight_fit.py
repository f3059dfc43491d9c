"""From the weights that the map carried to those of the fitted rig."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats
from ..transfer.polygons import PolygonMesh
from . import binding
from .bone_motions import Motions
from .hanging_pieces import off_brushed_limbs
from .joint_fit import MappedSkins
from .loose_pieces import Pieces, layered, with_rigid_props
from .missing_parts import ground_of, held_at_rims, on_trunk
from .volume_relaxing import relaxed


@dataclass(frozen=True, eq=False)
class WeightFit:
    """Some of the `mesh`'s vertices (n,) have no counterpart, and more are far from their bones.

    It `is_whole` if it is another body than the source, and neither lacks a part.
    """

    skins: MappedSkins
    mesh: PolygonMesh
    is_extra: Bools
    is_astray: Bools
    is_whole: bool

    def finished(
        self, weights: sparse.csr_array, heads: Floats, motions: Motions
    ) -> sparse.csr_array:
        """The (n, s) `weights`, for bones with those `heads` (s, 3)."""
        tree, sides, mesh = self.skins.tree, self.skins.sides, self.mesh
        pieces, is_ground = Pieces(mesh, self.skins.target), ground_of(mesh, self.is_extra)
        has_pieces, size = len(pieces.areas) > 1, self.skins.target.size
        weights = held_at_rims(tree, mesh, weights, self.is_extra, is_ground, size)
        if has_pieces:
            weights = layered(pieces, weights, heads)
        if self.is_whole:
            weights = relaxed(tree, self.skins.source, mesh, weights, heads)
        if has_pieces and self.is_whole and sides:
            is_axial = sides.twins == np.arange(len(tree))
            weights = off_brushed_limbs(mesh, weights, heads, tree.parents, is_axial)
        if has_pieces:
            weights = with_rigid_props(pieces, weights, self.is_astray, tree.parents, heads)
        return on_trunk(binding.smoothed(mesh, weights, motions), is_ground)
