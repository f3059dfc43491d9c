"""A mesh as a trunk and what sticks out of it, before anything has a name."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Bools, Floats, Ints, length, normalized
from ..geometry.sampling import surface_samples
from ..geometry.triangles import without_unused
from ..plans.chains import MIRROR
from ..rigging.bones import affine, moved
from ..surface.body import Roles, find_roles
from ..surface.cleaning import CleanMesh
from ..volume.parting import parted
from ..volume.protrusions import Protrusion, find_protrusions
from ..volume.solid import Solid, solid_of
from .heading import mirror_plane

ON_PLANE = 0.004  # For a surface of unit area.
STRADDLE = 0.85  # In depths: how far from the middle the trunk's cells lie at most.
THICK = 0.3  # The trunk is at least this share as deep as the deepest place.
LEAST_REACH = 0.03  # As a share of the body's size.
UNLIKE = 1.1  # Two limbs that differ more, in place and in reach, are no pair.


@dataclass(frozen=True, eq=False)
class Figure:
    """The body without what it carries or stands on. Z is up, the front -Y, and the middle X = 0.

    `to_world` (4, 4) takes its points, as rows, back to the mesh's. `is_body` marks its faces
    among those of the clean mesh, whose pieces have the `roles`.
    """

    vertices: Floats
    faces: Ints
    pieces: Ints
    to_world: Floats
    roles: Roles
    is_body: Bools

    @staticmethod
    def of(mesh: CleanMesh, left: float | None = None) -> "Figure":
        """It may face backward. `left` is about the angle from +X, about Z, of one of its sides."""
        roles = find_roles(mesh)
        is_body = ((roles.prop < 0) & ~np.asarray(roles.is_debris))[mesh.face_piece]
        is_body &= ~mesh.is_ground[mesh.faces[:, 0]]
        used, faces = without_unused(mesh.faces[is_body], len(mesh.vertices))
        vertices = mesh.vertices[used]
        angle, offset = mirror_plane(surface_samples(vertices, faces, 6000)[0], left)
        turn = Rotation.from_euler("z", angle).as_matrix()
        vertices = vertices @ turn
        middle = vertices[:, 0].min() / 2 + vertices[:, 0].max() / 2  # Exact, if it is symmetric.
        origin = np.array(
            [middle if abs(middle - offset) < ON_PLANE else offset, 0, vertices[:, 2].min()]
        )
        to_world = affine(mesh.size * turn.T, mesh.center + mesh.size * turn @ origin)
        return Figure(vertices - origin, faces, mesh.piece[used], to_world, roles, is_body)

    def turned_around(self) -> "Figure":
        turn = affine(np.diag([-1.0, -1, 1]), np.zeros(3))
        return replace(self, vertices=moved(self.vertices, turn), to_world=turn @ self.to_world)

    def from_world(self, points: Floats) -> Floats:
        return moved(points, np.linalg.inv(self.to_world))

    @cached_property
    def whole(self) -> Solid:
        return solid_of(self.vertices, self.faces, self.pieces)

    @cached_property
    def solid(self) -> Solid:
        """The same cells, with limbs parted where they only touch."""
        return parted(self.whole, self.core)

    @cached_property
    def core(self) -> Ints:
        """The cells of the trunk and the head: thick ones, whose balls straddle the middle."""
        depths, aside = self.whole.depths, np.abs(self.whole.points[:, 0])
        is_middle = aside <= np.maximum(STRADDLE * depths, max(aside.min(), self.whole.cell * 0.75))
        return np.flatnonzero(is_middle & (depths >= THICK * depths[is_middle].max()))

    @cached_property
    def forward(self) -> Floats:
        """(3,) toward the head of a level body, which may rear up as a kangaroo does."""
        points, depths = self.whole.points[self.core, 1:], self.whole.depths[self.core]
        y, z = np.abs(np.linalg.eigh(np.cov(points.T, aweights=depths**2, bias=True))[1][:, 1])
        return normalized(np.array([0, -max(y, z / 2), z]))

    @cached_property
    def protrusions(self) -> list[Protrusion]:
        return find_protrusions(self.solid, self.core, LEAST_REACH * self.solid.size)

    @cached_property
    def pairs(self) -> list[tuple[Protrusion, Protrusion]]:
        """The left and the right one of each. They may be posed differently."""
        options = [
            (_difference(left, right), first, second)
            for first, left in enumerate(self.protrusions)
            for second, right in enumerate(self.protrusions)
            if _side(left) > 0 > _side(right)
        ]
        taken: list[int] = []
        for difference, *pair in sorted(options):
            if difference < UNLIKE and not set(pair) & set(taken):
                taken += pair
        limbs = [self.protrusions[number] for number in taken]
        return list(zip(limbs[::2], limbs[1::2], strict=True))


def _side(limb: Protrusion) -> float:
    return float(
        limb.solid.points[limb.path[limb.exit : (limb.exit + len(limb.path)) // 2 + 1], 0].mean()
    )


def _difference(left: Protrusion, right: Protrusion) -> float:
    reach = max(left.reach, right.reach, left.solid.size / 4)
    apart = length(left.base * MIRROR - right.base) + 0.3 * length(left.tip * MIRROR - right.tip)
    return float(apart / reach + abs(np.log(left.reach / right.reach)))
