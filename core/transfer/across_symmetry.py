"""Carrying a mesh's data from one of its sides to the other, across its own symmetry."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, length
from ..geometry.rotations import transformed
from ..geometry.triangles import vertex_areas
from ..result import Match
from ..shape.mirror_image import MIRROR
from .carrier import Carrier
from .polygons import PolygonMesh

MIDLINE = 0.01  # At unit area: half the width over which the two sides are blended.
FEW = 0.1  # A side with less of a layer has none of it.


@dataclass(frozen=True, eq=False)
class Mirror:
    """`sides` (n,) are the vertices' distances from the midline, and positive on the model side."""

    mesh: PolygonMesh
    symmetry: Match
    sides: Floats

    def from_side_of(self, amounts: Floats) -> "Mirror":
        """With the side as its model on which the signed `amounts` (n,) are greater."""
        return (
            self if self._areas @ (amounts * self.sides) >= 0 else replace(self, sides=-self.sides)
        )

    def weights(self, weights: Floats) -> Floats:
        """(n,) those of each vertex's twin."""
        return self.symmetry.transfer(weights)

    def offsets(self, offsets: Floats) -> Floats:
        """(n, 3) the same for a shape key, turned as the other side is posed."""
        image = offsets * MIRROR
        if self.symmetry.confidence == 1:  # The sides are the same, and need no correction.
            return transformed(self.symmetry.transfer(image), self._carrier.keys.similarities)
        return self._carrier.offsets(image)

    def is_central(self, values: Floats) -> bool:
        """Whether weights (n,) or offsets (n, 3) lie on the model side, and not on that alone."""
        amounts = length(values.reshape(len(values), -1))
        total, own = self._areas @ amounts, self._areas @ (amounts * self._shares)
        on_midline = amounts[np.abs(self.sides) < 2 * MIDLINE].max(initial=0) > FEW * amounts.max()
        return bool(own > FEW * total and (own < (1 - FEW) * total or on_midline))

    def symmetric(self, values: Floats, images: Floats) -> Floats:
        """The `values` (n, ...) on the model side, and their `images` on the other."""
        shares = self._shares.reshape(-1, *[1] * (values.ndim - 1))
        return shares * values + (1 - shares) * images

    def folded(self) -> Floats:
        """(n, 3) the same point for both twins."""
        points = self.mesh.vertices
        return np.where(self.sides[:, None] >= 0, points, self.symmetry.transfer(points))

    @cached_property
    def _shares(self) -> Floats:
        return np.clip((1 + self.sides / MIDLINE) / 2, 0, 1)

    @cached_property
    def _areas(self) -> Floats:
        return vertex_areas(self.mesh.vertices, self.mesh.triangles)

    @cached_property
    def _carrier(self) -> Carrier:
        """From the mirror image, since a face is read by its handedness."""
        mesh, found = self.mesh, self.symmetry
        image = replace(
            mesh, vertices=mesh.vertices * MIRROR, triangle_corners=mesh.triangle_corners[:, ::-1]
        )
        return Carrier(
            image, mesh, found.triangle, found.corners[:, ::-1], found.barycentric[:, ::-1]
        )
