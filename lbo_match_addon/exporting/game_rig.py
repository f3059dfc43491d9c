"""A plain copy of an armature: unturned and unscaled, with no constraints."""

from collections.abc import Callable
from dataclasses import replace
from graphlib import TopologicalSorter

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.animation.bone_tree import bone_tree
from ...core.animation.rig import Pose, Rig
from ...core.arrays import Bools, Floats
from ...core.rigging.bones import Bones
from ..animation.playback import Playback
from ..animation.rig_reading import is_free, read_rig
from ..rigging.action_curves import Clip
from ..rigging.armature_arrays import editing


class GameRig:
    """With `deform_only` it has the deforming bones, and those that are `needed`, by name."""

    def __init__(
        self, original: Object, stage: Scene, needed: set[str], *, deform_only: bool, bake: bool
    ) -> None:
        whole = read_rig(original, with_skin=False)
        self.playback = Playback(original, whole, stage, constrained=bake)
        is_kept = whole.deforms | np.isin(whole.names, list(needed)) | (not deform_only)
        parents = _parents(whole, is_kept, is_joined=deform_only and not is_free(original))
        order = list(TopologicalSorter({b: [p] for b, p in parents.items()}).static_order())[1:]
        names = [whole.names[bone] for bone in order]
        above = [whole.names[parents[bone]] * (parents[bone] >= 0) for bone in order]
        self.obj = _armature(original, whole.bones, order, above, names)
        bpy.context.scene.collection.objects.unlink(self.obj)
        stage.collection.objects.link(self.obj)
        self._rig = replace(
            read_rig(self.obj, with_skin=False), is_connected=np.zeros(len(order), bool)
        )
        self._originals = [whole.names.index(name) for name in self._rig.names]

    @property
    def names(self) -> tuple[str, ...]:
        return self._rig.names

    def playing(self, clip: Clip | None) -> Callable[[Floats], Pose]:
        """Its pose at some times of one of the original's clips."""
        played = self.playback.play(clip) if clip else None

        def pose_at(times: Floats) -> Pose:
            rest = Pose.rest(len(times), len(self._rig))
            if played is None:
                return rest
            skinning = played.skinning(times)[:, self._originals]
            return self._rig.posed(rest, dict(enumerate(skinning.swapaxes(0, 1))))

        return pose_at


def _parents(rig: Rig, is_kept: Bools, is_joined: bool) -> dict[int, int]:
    """The nearest above that is kept. In a generated rig, they are `joined` as the body is."""
    kept = np.flatnonzero(is_kept if is_kept.any() else ~is_kept).tolist()
    parents = {
        b: max(np.flatnonzero(rig.lineage[b] & is_kept)[:-1].tolist(), default=-1) for b in kept
    }
    if is_joined:
        tree = bone_tree(replace(rig, deforms=is_kept))
        nodes = np.flatnonzero(~tree.is_end)
        above = np.append(tree.bones, -1)[tree.parents[nodes]]
        parents |= dict(zip(tree.bones[nodes].tolist(), above.tolist(), strict=True))
    return parents


def _armature(
    original: Object, bones: Bones, order: list[int], parents: list[str], names: list[str]
) -> Object:
    """In the user's scene, since only there can bones be edited."""
    obj = bpy.data.objects.new("Game Rig", bpy.data.armatures.new("Game Rig"))
    bpy.context.scene.collection.objects.link(obj)
    obj.location = origin = original.matrix_world.translation
    with editing(obj) as edit_bones:
        for bone, name, parent in zip(order, names, parents, strict=True):
            new = edit_bones.new(name)
            new.head, new.tail = bones.heads[bone] - origin, bones.tails[bone] - origin
            new.length = max(new.length, 2 * bones.tolerance)
            new.align_roll(bones.frames[bone, 2])
            new.parent, new.use_deform = (
                edit_bones.get(parent),
                original.data.bones[name].use_deform,
            )
    bpy.context.view_layer.update()
    return obj
