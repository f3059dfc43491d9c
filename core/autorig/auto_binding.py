"""The weights of a shaped template on the whole mesh, with all that it wears and carries."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, group_means, group_ranges, length, normalized
from ..geometry.enclosure import are_outside, ways_in
from ..geometry.triangles import vertex_areas, vertex_normals
from ..plans.chains import MIRROR, BoundBody, Chains, other_side
from ..plans.plan import Role
from ..plans.skinning_stems import body_stems
from ..rigging import binding
from ..rigging.body_tree import Skin
from ..rigging.hanging_pieces import off_brushed_limbs
from ..rigging.loose_pieces import Pieces, with_rigid_props
from ..rigging.missing_parts import on_trunk
from ..rigging.rig_symmetry import Symmetry, symmetric_weights
from ..surface.cleaning import CleanMesh
from ..transfer.polygons import PolygonMesh, from_triangles
from ..volume.chain_weights import chain_weights
from ..volume.parting import parted
from ..volume.solid import Solid, solid_of
from .figure import Figure
from .stray_skin import misread

COLLAR = 0.4  # A low piece is a collar if less of it is on the head, or it is less lopsided.
GRAZING = 1.0  # In cells. Limbs that touch more deeply are one flesh, as under a skirt.


@dataclass(frozen=True, eq=False)
class Binder:
    """Weights are for the vertices of the `cleaned` mesh, of which the `figure` is the body."""

    figure: Figure
    cleaned: CleanMesh

    @cached_property
    def mesh(self) -> PolygonMesh:
        """In the figure's space."""
        vertices = self.cleaned.center + self.cleaned.size * self.cleaned.vertices
        return from_triangles(self.figure.from_world(vertices), self.cleaned.faces)

    @cached_property
    def normals(self) -> Floats:
        return vertex_normals(self.mesh.vertices, self.mesh.triangles)

    @cached_property
    def is_prop(self) -> Bools:
        return np.append(self.figure.roles.prop >= 0, False)[self.cleaned.piece]

    @cached_property
    def core(self) -> Ints:
        return np.unique(self._dressed.cells_at(self.figure.solid.points[self.figure.core]))

    @cached_property
    def solid(self) -> Solid:
        """With the props, and parted wherever limbs touch."""
        return parted(self._dressed, self.core) if self.is_prop.any() else self.figure.solid

    def bound(self, chains: Chains) -> BoundBody:
        solid = parted(self._dressed, self.core, GRAZING)
        on_cells = chain_weights(solid, body_stems(chains), len(chains.skeleton.names))
        weights = solid.reader(self.mesh.vertices, self.normals) @ on_cells
        is_misread = misread(self.mesh, weights, chains.skeleton.parents)
        weights = self._off_collars(chains, binding.mended(self.mesh, weights, is_misread))
        return BoundBody(chains, self.mesh.vertices, weights)

    def finished(self, body: BoundBody, limit: int) -> BoundBody:
        """With joints inside, the two sides alike, props rigid, and `limit` bones for a vertex."""
        chains, weights = self._inside(body.chains), body.weights
        skeleton = chains.skeleton
        numbers = {name: number for number, name in enumerate(skeleton.names)}
        twins = np.array([numbers.get(other_side(name), own) for name, own in numbers.items()])
        gaps = np.abs(skeleton.heads[twins] * MIRROR - skeleton.heads).max(axis=1)
        mirror = Symmetry(np.diag([*MIRROR, 1]), twins, gaps < self.solid.cell)
        weights = symmetric_weights(self.mesh.vertices, weights, mirror)
        pieces = Pieces(self.mesh, Skin.of(self.mesh.vertices, self.mesh.triangles, weights))
        if len(pieces.areas) > 1:
            is_axial = twins == np.arange(len(twins))
            weights = off_brushed_limbs(
                self.mesh, weights, skeleton.heads, skeleton.parents, is_axial
            )
            chained = [bone for c in chains.of(Role.TAIL, Role.EXTRA) for bone in chains.numbers(c)]
            is_prop = self.is_prop & (weights[:, chained].sum(axis=1) < 0.5)
            weights = with_rigid_props(pieces, weights, is_prop, skeleton.parents, skeleton.heads)
        weights = binding.without_faint(on_trunk(weights, self.cleaned.is_ground))
        return BoundBody(chains, body.vertices, binding.rounded(binding.limited(weights, limit)))

    @cached_property
    def _dressed(self) -> Solid:
        if not self.is_prop.any():
            return self.figure.whole
        faces = self.cleaned.faces
        is_worn = self.is_prop[faces[:, 0]] | self.figure.is_body
        return solid_of(self.mesh.vertices, faces[is_worn], self.cleaned.piece)

    def _off_collars(self, chains: Chains, weights: sparse.csr_array) -> sparse.csr_array:
        """A piece that the head only sits in, such as a shirt or a robot's chest, does not nod."""
        head, pieces = chains.of(Role.HEAD)[0], self.mesh.pieces
        bone, chest = chains.numbers(head)[0], chains.numbers(chains.of(Role.SPINE)[0])[-1]
        shares = weights[:, [bone]].toarray()
        areas = vertex_areas(self.mesh.vertices, self.mesh.triangles)
        offsets, up = (
            self.mesh.vertices - head.joints[0],
            normalized(np.diff(head.joints, axis=0)[0]),
        )
        skull = self.figure.solid.depths[self.figure.solid.cells_at(head.line.points)].max()
        around = np.column_stack([normalized(np.cross(offsets, up)), shares])
        means = group_means(pieces, around, areas, pieces.max() + 1)[pieces]
        is_collar = (means[:, 3] < COLLAR) | (length(means[:, :3]) < COLLAR)  # A beard is neither.
        is_collar &= group_ranges(pieces, offsets @ up)[1] < skull
        rows = np.flatnonzero(is_collar & (shares[:, 0] > 0))
        on_chest = sparse.eye_array(weights.shape[1], format="csr")[np.full(len(rows), chest)]
        return binding.shared_out(weights, bone, rows, on_chest)

    def _inside(self, chains: Chains) -> Chains:
        """A center line of voxels may miss a thin wing or a finger by a little."""
        joints = chains.skeleton.heads.copy()
        girths = np.concatenate([chain.girths[:-1] for chain in chains.all])
        rows = np.flatnonzero(are_outside(self.mesh.vertices, self.mesh.triangles, joints))
        if len(rows) == 0:
            return chains
        joints[rows] = ways_in(self.mesh.locator, joints[rows], girths[rows] / 2)
        moved = (np.vstack([joints[chains.numbers(each)], each.joints[-1]]) for each in chains.all)
        return Chains(tuple(replace(c, joints=j) for c, j in zip(chains.all, moved, strict=True)))
