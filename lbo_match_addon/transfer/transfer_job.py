"""One transfer to one character: what every kind of data needs in order to plan its part.

Data is carried between the two characters as wholes, and then dealt out to the target's meshes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from bpy.types import Object

from ...core.arrays import Bools, Floats, Ints
from ...core.transfer.carrier import Carrier
from ...core.transfer.masks import face_minimum
from ...core.transfer.shared_part import fading
from ..scene.character import ELEMENTS, Character
from ..scene.skinning import deform_bones, group_names
from ..user_error import UserError
from .transfer_options import Options, Report

# Planning checks and refuses, and changes nothing. It returns the steps that write.
Step = Callable[[], None]


@dataclass(frozen=True, eq=False)
class TransferJob:
    """`mask` (n,) says how much of each target vertex may be written, from 0 to 1.

    It is 0 for those without `is_reached` (n,), for which the source has nothing.
    """

    source: Character
    target: Character
    options: Options
    carrier: Carrier
    mask: Floats
    is_reached: Bools
    report: Report
    is_face_doubtful: bool = False

    @cached_property
    def receivers(self) -> list["Receiver"]:
        """The target's meshes, but for those that the mask leaves out."""
        return [Receiver(self, obj) for obj, mask in self.target.split(self.mask) if mask.any()]

    @cached_property
    def target_spans(self) -> dict[str, dict[Object, slice]]:
        return {domain: self.target.spans(domain) for domain in ELEMENTS}

    @cached_property
    def source_members(self) -> Ints:
        """For each of the source's vertices, the number of its mesh."""
        return self.source.member_numbers()

    @cached_property
    def source_groups(self) -> set[str]:
        return set(group_names(self.source))

    @cached_property
    def source_bones(self) -> set[str]:
        return deform_bones(self.source)

    @property
    def copies_unused(self) -> bool:
        """From mesh to mesh, every layer is copied. Boots need no share of a face's shape keys."""
        return self.source.is_one_mesh and self.target.is_one_mesh

    @cached_property
    def strength(self) -> Floats:
        """(n,) the source's share of each blended value."""
        return self.mask * (self.options.factor if self.options.mode == "MIX" else 1)

    @cached_property
    def key_strength(self) -> Floats:
        """(n,) the same for shape keys, which would tear the mesh if they stopped at once."""
        return self.strength * fading(self.carrier.target, self.is_reached)

    def closed(self) -> Report:
        """Its receivers refer back to it, which would keep every array until a collection."""
        self.receivers.clear()
        return self.report

    def on_domain(self, domain: str, strength: Floats) -> Floats:
        """From the target's vertices to its corners or faces."""
        mesh = self.carrier.target
        if domain == "FACE":
            return face_minimum(mesh, strength)
        return strength[mesh.corner_vertices] if domain == "CORNER" else strength

    def origins(self, domain: str) -> Ints:
        """For each of the target's elements, the number of the source member that it reads."""
        if domain == "POINT":
            return self.carrier.vertex_values(self.source_members, blend=False)
        of_faces = self.carrier.face_values(self.source.member_numbers("FACE"))
        return of_faces if domain == "FACE" else of_faces[self.carrier.target.corner_faces]


@dataclass(frozen=True, eq=False)
class Receiver:
    """One of the target's meshes."""

    job: TransferJob
    obj: Object

    @cached_property
    def spans(self) -> dict[str, slice]:
        """Its part of the whole target's values, in each domain."""
        return {domain: spans[self.obj] for domain, spans in self.job.target_spans.items()}

    @property
    def mask(self) -> Floats:
        return self.job.mask[self.spans["POINT"]]

    @property
    def strength(self) -> Floats:
        return self.job.strength[self.spans["POINT"]]

    @property
    def key_strength(self) -> Floats:
        return self.job.key_strength[self.spans["POINT"]]

    @cached_property
    def source_vertices(self) -> Ints:
        """(k, 3) the corners around the point of each vertex that may be written."""
        carrier = self.job.carrier
        return carrier.stored_vertices[carrier.corners[self.spans["POINT"]][self.mask > 0]]

    @cached_property
    def donors(self) -> list[Object]:
        """The source's meshes that it lies on, the one with most of its vertices first."""
        numbers = self.job.source_members[self.source_vertices[:, 0]]
        numbers, counts = np.unique(numbers, return_counts=True)
        return [self.job.source.members[n] for n in numbers[np.argsort(-counts, kind="stable")]]

    def skip(self, what: str, reason: str) -> None:
        where = "" if self.job.target.is_one_mesh else f' on "{self.obj.name}"'
        self.job.report.skip(what + where, reason)

    def may_overwrite(self, what: str, *, can_mix: bool = True) -> bool:
        """Whether the mode lets an existing layer be written. If not, the report says so."""
        if self.job.options.mode == "KEEP":
            self.skip(what, "the target already has it")
            return False
        if self.job.options.mode == "MIX" and not can_mix:
            self.skip(what, "the target already has it, and it cannot be mixed")
            return False
        return True

    def name_clash(self, what: str, other: str) -> UserError:
        return UserError(
            f'The {what} cannot be written: "{self.obj.name}" has {other} of that name. '
            "Rename one of them"
        )
