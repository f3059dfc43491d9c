"""The template shaped to the figure: each of its chains laid along a center line of the body."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import length, normalized
from ..plans.chains import MIRROR, BoneChain, Chains, sided
from ..plans.plan import Limb, Plan, Role
from ..rigging.bones import limb_bend, share_along
from ..volume.medial_line import MedialLine
from ..volume.protrusions import Protrusion, protrusions_to
from .axis import body_axis, rump_share
from .drawn_limbs import drawn_line
from .figure import Figure
from .hips import leg_line
from .limb_lines import free_line, root_ahead, root_beside
from .members import Member
from .rig_markers import Markers
from .stations import ChainFit
from .trunk_chains import trunk_chains

HAUNCH_LENGTH = 0.7  # In girths of the trunk, from the rump to the hips at least.
HINGE = 0.3  # In girths, how far a knee stands out of a straight leg.
COLLAR = 0.28  # Where a collarbone starts, from the spine to the shoulder.
SYMMETRIC = 0.06  # Limbs that mirror each other within this share of their length are made alike.


@dataclass(frozen=True, eq=False)
class Shaping:
    """The `members` come in pairs, the left one first."""

    figure: Figure
    plan: Plan
    members: list[Member]
    markers: Markers

    def chains(self) -> Chains:
        lines, pairs = self._lines(), list(zip(self.members[::2], self.members[1::2], strict=True))
        roots = [(a.limb, (lines[a].points[0] + lines[b].points[0]) / 2) for a, b in pairs]
        spare = [each for each in self.figure.protrusions if each not in self._claimed]
        chin = self.markers.get("Chin")
        trunk = trunk_chains(self.figure.solid, self.plan, self._axis, roots, spare, chin)
        limbs = []
        for pair in pairs:
            for chain in _symmetric(*(_limb(each, lines[each], trunk[0]) for each in pair)):
                limbs += [_collar(chain, trunk[0]), chain] if pair[0].limb.collar else [chain]
        return Chains((*trunk, *limbs))

    @cached_property
    def _claimed(self) -> list[Protrusion]:
        return [member.found for member in self.members if member.found]

    @cached_property
    def _axis(self) -> MedialLine:
        return body_axis(self.figure, self.plan, self._claimed, self.markers)

    def _lines(self) -> dict[Member, MedialLine]:
        """From each limb's root to its tip."""
        solid, axis, groin = self.figure.solid, self._axis, self.markers.get("Groin")
        tips = np.array([each.blunt_tip() for each in self._claimed], np.intp)
        members = (member for member in self.members if member.found)
        # Each now has all that grows on it, such as a sleeve.
        whole = dict(zip(members, protrusions_to(solid, self.figure.core, tips), strict=True))
        standing = [m for m in whole if m.limb.role is Role.LEG and self.plan.is_upright]
        lines = {
            member: self._line(member.limb, whole[member])
            if member in whole
            else drawn_line(solid, self.plan, member, axis, groin)
            for member in self.members
            if member not in standing
        }
        if standing:
            arms = [line.points[0] for m, line in lines.items() if m.limb.role is Role.ARM]
            chest = axis.at(axis.share_of(np.mean(arms, axis=0)))
            is_trunk = ~np.any([each.cells for each in whole.values()], axis=0)
            is_trunk &= solid.points[:, 2] < chest[2]
            start = int(solid.cells_at(chest))
            for leg in standing:
                half = is_trunk & (solid.points[:, 0] * leg.side > 0)
                lines[leg] = leg_line(whole[leg], leg.limb, half, start, leg.marks, groin)
        return lines

    def _line(self, limb: Limb, found: Protrusion) -> MedialLine:
        free, axis = free_line(found), self._axis
        if limb.role is Role.LEG:
            first = rump_share(axis) + HAUNCH_LENGTH * np.quantile(axis.girths, 0.8) / axis.length
            return free.led_in(root_beside(free, axis.part(min(first, 0.6), 1)))
        share = axis.share_of(free.points[0])
        trunk = normalized(axis.at(share + 0.15) - axis.at(share - 0.15))
        return free.led_in(root_ahead(free, trunk))


def _limb(member: Member, line: MedialLine, spine: BoneChain) -> BoneChain:
    limb, side = member.limb, member.side
    marked = {joint: line.share_of(place) for joint, place in member.marks.items()}
    shares = ChainFit.of(line, limb.lengths, limb.waist, marked).shares
    bones = tuple(sided(name.format(member.number), side) for name in limb.bones)
    parent = sided(limb.collar or spine.nearest_bone(line.points[0]), side)
    chain = BoneChain.along(limb.role, bones, parent, line, shares, side)
    return _with_hinge(chain, limb) if limb.role in (Role.LEG, Role.ARM) else chain


def _with_hinge(chain: BoneChain, limb: Limb) -> BoneChain:
    """A straight knee or elbow gets a slight bend, which tells an IK solver which way to fold."""
    forward = normalized(limb_bend(limb.joints[:3]) * (0, 1, 0))
    bend = limb_bend(chain.joints[:3]) * length(chain.joints[2] - chain.joints[0])
    joints, wanted = chain.joints.copy(), HINGE * chain.girths[1]
    joints[1] += forward * np.clip(wanted - bend @ forward, 0, wanted)
    return replace(chain, joints=joints)


def _collar(arm: BoneChain, spine: BoneChain) -> BoneChain:
    low, high = spine.joints[-2:]
    middle = low + share_along(arm.joints[0], low, high) * (high - low)
    joints = np.array([middle + COLLAR * (arm.joints[0] - middle), arm.joints[0]])
    girths, bones = arm.girths[[0, 0]], (arm.parent or "",)
    line = MedialLine.through(joints, girths)
    return BoneChain(Role.COLLAR, bones, spine.bones[-1], joints, girths, line, arm.side)


def _symmetric(left: BoneChain, right: BoneChain) -> tuple[BoneChain, BoneChain]:
    gaps = length(left.joints[[0, -1]] - right.joints[[0, -1]] * MIRROR)
    if gaps.max() > SYMMETRIC * left.line.length + left.girths.mean():
        return left, right
    joints, girths = left.joints + right.joints * MIRROR, left.girths + right.girths
    left = replace(left, joints=joints / 2, girths=girths / 2)
    return left, replace(left.mirrored(), line=right.line)
