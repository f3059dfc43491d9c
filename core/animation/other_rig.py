"""The source's motion on a rig of other bones."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..rigging.bones import affine, moved
from .alignment import chained, neutral_pose
from .body_points import Body, body_of
from .bone_pairing import Doubt, Pairing
from .bone_tree import BoneTree
from .footing import Footing
from .reference import Reference
from .rig import LOCATION, ROTATION, SCALE, Rig
from .scope import Keyed, Scope, Use
from .settling import Contacts, Freedom, Marker, resting_on
from .travel import Travel, find_travel

GIVE = 0.2  # For its size, how far a clip made for another body may sink into the floor.


@dataclass(frozen=True, eq=False)
class OtherRig:
    """`tree` is the target's, at rest in the world. `edits` name for some bones of the target the
    one of the source that they follow, or -1, whatever the `pairing` says.
    """

    source: Rig
    target: Rig
    reference: Reference
    tree: BoneTree
    pairing: Pairing
    edits: Mapping[int, int]

    @cached_property
    def leaders(self) -> Ints:
        """(s,) for each node of the target the bone of the source that it follows, or -1."""
        pairs = zip(self.tree.bones, self._partners, strict=True)
        chosen = [self.edits.get(bone, partner) for bone, partner in pairs]
        return np.where(self.tree.is_end, -1, chosen)

    def found(self) -> dict[int, tuple[int, Doubt | None]]:
        """For the target's bones: the source's that each follows without `edits`, and any doubt."""
        tree, partners = self.tree, self._partners
        nodes = np.flatnonzero(tree.lineage[:, self.pairing.target.root] & ~tree.is_end).tolist()
        plain = replace(self, edits={})
        helpers = plain.roots | {each.bone: each.model for each in plain.markers}
        pairs = {int(tree.bones[n]): (int(partners[n]), self.pairing.doubts.get(n)) for n in nodes}
        return dict(
            sorted(({bone: (model, None) for bone, model in helpers.items()} | pairs).items())
        )

    @cached_property
    def markers(self) -> list[Marker]:
        markers = []
        for own, other in self.pairing.legs + self.pairing.arms:
            sides = (
                (self.target, self.tree, own, self.pairing.target),
                (self.source, self.reference.rest, other, self.pairing.source),
            )
            bones, models = (
                resting_on(rig, tree, limb.joints[-1], anatomy.root)
                for rig, tree, limb, anatomy in sides
            )
            for bone, model in zip(
                bones[::-1], models[::-1] + models[:1] * len(bones), strict=False
            ):
                if (model := self.edits.get(bone, model)) >= 0:
                    markers.append(Marker(bone, own.joints[-1], model, other.joints[-1]))
        return markers

    @cached_property
    def roots(self) -> dict[int, int]:
        """For the target's root bone the source's, if both have one above their hips."""
        sides = (
            (self.target, self.tree, self.pairing.target),
            (self.source, self.reference.rest, self.pairing.source),
        )
        own, other = (
            np.flatnonzero(rig.lineage[tree.bones[anatomy.root]])[:-1]
            for rig, tree, anatomy in sides
        )
        found = (
            {int(own[0]): self.edits.get(own[0], int(other[0]))} if len(own) and len(other) else {}
        )
        return {bone: model for bone, model in found.items() if model >= 0}

    def riders(self) -> dict[int, int]:
        """For each bone that needs keys on a rig without constraints, its node."""
        tree, root = self.tree, self.pairing.target.root
        is_loose = ~self.target.lineage[tree.bones, tree.bones[tree.parents]]
        is_needed = tree.lineage[:, root] & ~tree.is_end & (is_loose | (self.leaders >= 0))
        return {int(tree.bones[node]): int(node) for node in (root, *np.flatnonzero(is_needed))}

    def scope(self, keyed: Keyed, riders: Mapping[int, int]) -> Scope:
        """For the bones that ride on nodes. Each has keys if the source has some between the bone
        that it follows and the one that its parent follows."""
        limbs = [other for _, other in self.pairing.legs + self.pairing.arms]
        is_whole = keyed.is_whole(limbs, self.reference.rest.bones.tolist())
        moving = np.append(self.source.lineage, np.zeros((1, len(self.source)), bool), axis=0)
        above = moving[self._followed]
        may, must = np.zeros((2, len(self.target), 3), bool)
        for bone, node in riders.items():
            holders = [
                riders[each]
                for each in np.flatnonzero(self.target.lineage[bone])[:-1]
                if each in riders
            ]
            if (
                holders
                and self.tree.lineage[node, holders[-1]]
                and node != self.pairing.target.root
            ):
                own = keyed.channels[above[node] ^ above[holders[-1]]].any(axis=0)
                must[bone] = False, own[ROTATION] or is_whole, own[SCALE]
                may[bone] = must[bone] | (must[bone, ROTATION], False, False)
            else:
                own = keyed.channels[above[self.tree.lineage[node]].any(axis=0)].any(axis=0)
                is_moved = own[:SCALE].any() or keyed.moves or is_whole
                must[bone] = may[bone] = is_moved, is_moved, own[SCALE]
        for bone, model in [
            *self.roots.items(),
            *((each.bone, each.model) for each in self.markers),
        ]:
            if bone not in riders:
                must[bone, :SCALE] = may[bone, :SCALE] = (
                    keyed.moves or keyed.channels[self.source.lineage[model]].any()
                )
        must[:, LOCATION] &= ~self.target.is_connected
        return Scope(may, must)

    def freedom(self, keyed: Keyed, riders: Mapping[int, int], scope: Scope) -> Freedom:
        turns, is_moved = np.zeros((2, len(self.tree)), bool)
        for bone, node in riders.items():
            turns[node] |= scope.may[bone, ROTATION] and keyed.use is not Use.DIFFERENCE
            is_moved[node] |= scope.must[bone, LOCATION] and keyed.use is not Use.DIFFERENCE
        has_legs = keyed.use is Use.ALONE or any(
            turns[own.joints[0]] for own, _ in self.pairing.legs
        )
        return Freedom(turns, bool(is_moved[self.pairing.target.root] and has_legs))

    def travel(self, times: Floats, skinning: Floats, in_place: bool) -> Travel:
        """Of a clip, from the source's `skinning` (f, b, 4, 4) at some of its `times`."""
        poses = self._from_reference(skinning)[:, self.reference.rest.bones]
        return find_travel(self._source_body, self.reference, times, poses, in_place)

    def moved(
        self, times: Floats, skinning: Floats, travel: Travel | None, freedom: Freedom
    ) -> tuple[Floats, dict[int, Floats]]:
        """The skinning matrices (f, s, 4, 4) of the target's nodes, and those of its markers and
        its root bone. Without a `travel`, the source's `skinning` is taken as it is."""
        source, target, footing = self.pairing.source, self.pairing.target, self._contacts.footing
        every = self._from_reference(skinning)
        if travel:
            every = every @ travel.turn
            hips = source.tree.middle(source.anchors, every[:, self.reference.rest.bones])
            every[..., 3, :3] += travel.shifts(times, hips)[:, None]
        before = every[:, self.reference.rest.bones]
        after = chained(footing.target.tree, every[:, self._followed, :3, :3])
        hips = moved(source.tree.middle(source.anchors, before), footing.ground)
        hips += footing.target.tree.heads[target.anchors].mean(axis=0)
        hips -= moved(source.tree.heads[source.anchors].mean(axis=0), footing.ground)
        after[..., 3, :3] += (hips - footing.target.tree.middle(target.anchors, after))[:, None]
        self._contacts.settle(times, before, after, freedom)

        to_world = np.linalg.inv(target.frame)
        others = {
            each.bone: self._neutral[each.node]
            @ each.skinning(footing, every[:, each.model], before, after)
            @ to_world
            for each in self.markers
        }
        if (
            travel
            and travel.velocity is None
            and not travel.offset[:2].any()
            and self.reference.is_modeled
        ):
            for bone, model in self.roots.items():
                own = every[:, model] @ affine(np.eye(3), -travel.offset)
                others[bone] = (
                    target.frame @ np.linalg.inv(footing.ground) @ own @ footing.ground @ to_world
                )
        return self._neutral @ after @ to_world, others

    def _from_reference(self, skinning: Floats) -> Floats:
        return np.linalg.inv(self.reference.pose) @ skinning @ self.reference.frame

    @cached_property
    def _partners(self) -> Ints:
        """(s,) as `leaders`, but by the `pairing` alone."""
        return np.append(self.reference.rest.bones, -1)[self.pairing.partners]

    @cached_property
    def _followed(self) -> Ints:
        """(s,) as `leaders`, but a node without one goes with its parent, and the top with hips."""
        followed, source = self.leaders.copy(), self.pairing.source
        for node in np.flatnonzero(followed < 0):
            followed[node] = (
                followed[self.tree.parents[node]]
                if node
                else self.reference.rest.bones[source.root]
            )
        return followed

    @cached_property
    def _source_body(self) -> Body:
        limbs = ([other for _, other in each] for each in (self.pairing.legs, self.pairing.arms))
        rest, pose = self.reference.rest, self.reference.pose[self.reference.rest.bones]
        if self.source.skin:
            return body_of(rest, self.source.skin, self.pairing.source, *limbs).carried(pose)
        return body_of(self.pairing.source.tree, None, self.pairing.source, *limbs)

    @cached_property
    def _neutral(self) -> Floats:
        """(s, 4, 4) from the target's rest to the source's reference pose, over the origin."""
        pairing = self.pairing
        return pairing.target.frame @ neutral_pose(
            pairing, self.reference.is_modeled and pairing.target.is_symmetric
        )

    @cached_property
    def _contacts(self) -> Contacts:
        pairing, source = self.pairing, self._source_body
        limbs = ([own for own, _ in each] for each in (pairing.legs, pairing.arms))
        resting = body_of(self.tree, self.target.skin, pairing.target, *limbs)
        target = resting.carried(self._neutral)
        scale = target.leg_length / source.leg_length
        ground = affine(scale * np.eye(3), np.array([0, 0, resting.floor - scale * source.floor]))
        return Contacts(Footing(source, target, ground, GIVE))
