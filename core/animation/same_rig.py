"""The source's motion on a fitted copy of its own armature."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats
from ..geometry.rotations import transformed
from ..rigging.body_tree import Skin
from ..rigging.bones import moved
from ..rigging.rig_fit import RigFit
from .anatomy import Anatomy, read_anatomy
from .body_points import body_of
from .bone_pairing import pair_bones
from .bone_tree import BoneTree, bone_tree
from .footing import Footing
from .rig import LOCATION, ROTATION, Pose, Rig
from .scope import Keyed, Scope, Use
from .settling import Contacts, Freedom, Marker, resting_on


@dataclass(frozen=True, eq=False)
class SameRig:
    """Poses are on the bones `fit.neutral`. The source `is_free` if no constraint poses it."""

    fit: RigFit
    rig: Rig
    is_free: bool

    def scope(self, keyed: Keyed) -> Scope:
        may = keyed.channels.copy()
        limbs = [limb for pair in self._anatomy.legs + self._anatomy.arms for limb in pair]
        if keyed.is_whole(limbs, self._tree.bones.tolist()) or (
            not self.is_free and keyed.use is Use.ALONE
        ):
            may[:, [LOCATION, ROTATION]] = True
        # A foot that hangs from no leg has to go along with it.
        loose = self._tree.bones[self._is_loose]
        may[loose, LOCATION] |= may[loose, ROTATION]
        return Scope(may, np.zeros_like(may))

    def posed(self, times: Floats, pose: Pose, keyed: Keyed) -> Pose:
        """Rotations stay, shifts take the scale of the legs, and contacts are kept."""
        copied = pose._replace(locations=self.fit.stance.scale * pose.locations)
        if not self.is_free or keyed.use is Use.DIFFERENCE:
            return copied
        tree, may, footing = self._tree, self.scope(keyed).may, self._contacts.footing
        every = self.rig.skinning(pose)
        before, after = every[:, tree.bones], self._target.skinning(copied)[:, tree.bones]
        for node in np.flatnonzero(self._is_loose):
            pair = [node, tree.parents[node]]
            wanted = -np.diff(moved(tree.heads[node], before[:, pair]), axis=1)
            found = -np.diff(moved(footing.target.tree.heads[node], after[:, pair]), axis=1)
            after[:, tree.lineage[:, node], 3, :3] += wanted @ footing.ground[:3, :3] - found
        turns, root = may[tree.bones, ROTATION], tree.bones[self._anatomy.root]
        has_legs = keyed.use is Use.ALONE or any(
            turns[leg.joints[0]] for leg in footing.target.legs
        )
        self._contacts.settle(
            times, before, after, Freedom(turns, bool(may[root, LOCATION] and has_legs))
        )

        nodes = np.flatnonzero(~tree.is_end & tree.lineage[:, self._anatomy.root])
        wanted_by_bone = {int(tree.bones[node]): after[:, node] for node in nodes}
        for each in self._markers:
            wanted_by_bone[each.bone] = each.skinning(footing, every[:, each.model], before, after)
        return self._target.posed(copied, wanted_by_bone)

    @cached_property
    def _target(self) -> Rig:
        return replace(self.rig, bones=self.fit.neutral)

    @cached_property
    def _skins(self) -> tuple[Skin, Skin]:
        """With a column for each bone."""
        to_bones = sparse.eye_array(len(self.rig), format="csr")[self.fit.tree.members]
        source, target = (replace(each, weights=each.weights @ to_bones) for each in self.fit.skins)
        return source, target

    @cached_property
    def _tree(self) -> BoneTree:
        return bone_tree(replace(self.rig, skin=self._skins[0]))

    @cached_property
    def _anatomy(self) -> Anatomy:
        return read_anatomy(self._tree)

    @cached_property
    def _is_loose(self) -> Bools:
        bones, parents = self._tree.bones, self._tree.parents
        return (parents >= 0) & ~self.rig.lineage[bones, bones[parents]]

    @cached_property
    def _contacts(self) -> Contacts:
        fit, tree, anatomy = self.fit, self._tree, self._anatomy
        pairing = pair_bones(anatomy, anatomy)
        legs, arms = ([own for own, _ in each] for each in (pairing.legs, pairing.arms))
        source, target = (body_of(tree, skin, anatomy, legs, arms) for skin in self._skins)
        unposing = np.tile(np.eye(4), (len(self.rig), 1, 1))
        unposing[fit.tree.members] = fit.stance.unposing
        old, new = self.rig.bones, fit.neutral
        growth = (new.lengths / old.lengths)[tree.bones, None, None]
        turns = (old.frames.swapaxes(1, 2) @ new.frames)[tree.bones] * growth
        beyond = transformed(tree.heads - old.heads[tree.bones], turns)
        neutral = replace(tree, heads=new.heads[tree.bones] + beyond)
        target = replace(target.carried(unposing[tree.bones]), tree=neutral)
        return Contacts(Footing(source, target, fit.stance.ground))

    @cached_property
    def _markers(self) -> list[Marker]:
        body = self._contacts.footing.source
        return [
            Marker(bone, node, bone, node)
            for node in (limb.joints[-1] for limb in body.legs + body.arms)
            for bone in resting_on(self.rig, self._tree, node, self._anatomy.root)
        ]
