"""The source's motion on the fitted rig.

A pose is given as Blender gives it: for each bone, a (4, 4) basis in the space of its own rest.
"""

import numpy as np

from ..arrays import Floats, Ints
from .bones import Bones, lineage, moved
from .feet import legs
from .foot_planting import planted
from .rig_fit import RigFit


def retarget(fit: RigFit, bases: Floats, *, is_free: bool) -> Floats:
    """From the source's (frames, b, 4, 4) `bases` to those of `fit.neutral`.

    Rotations stay, and shifts take the scale of the legs. If the rig `is_free` of constraints, so
    that its bases alone decide the pose, the feet are also kept on their legs, on the ground,
    and from sliding.
    """
    result = bases.copy()
    result[..., 3, :3] *= fit.stance.scale
    if not is_free:
        return result
    source, target, stance, tree = fit.tree.armature, fit.neutral, fit.stance, fit.tree
    before = skinning_matrices(source, bases)[:, tree.members]
    ancestry = lineage(source.parents)[np.ix_(tree.members, tree.members)]
    for bone, parent in enumerate(tree.parents):
        if parent >= 0 and not ancestry[bone, parent]:
            joint, moving = tree.heads[bone], tree.members[[bone, parent]]
            wanted = _gap(before[:, bone], before[:, parent], joint) @ stance.ground[:3, :3]
            own, other = (_skinning_matrix(target, result, each) for each in moving)
            found = _gap(own, other, stance.pose.heads[bone])
            _shift(target, result, [tree.members[bone]], wanted - found)

    after: Floats = stance.unposing @ skinning_matrices(target, result)[:, tree.members]
    wanted = stance.scale * stance.source_feet.lowest(before) + stance.ground[3, 2]
    lift = wanted - stance.target_feet.lowest(after)
    _shift(
        target, result, tree.members[ancestry.sum(axis=1) == 1].tolist(), np.outer(lift, (0, 0, 1))
    )
    after = skinning_matrices(target, result)[:, tree.members]
    for leg in legs(tree, stance.is_foot):
        _pose(target, result, tree.members[leg], planted(tree, stance, leg, before, after))
    return result


def skinning_matrices(bones: Bones, bases: Floats) -> Floats:
    """(frames, b, 4, 4) how each bone moves the skin, from rest to the pose of `bases`."""
    matrices = bones.inverses @ bases @ bones.matrices
    for bone in np.flatnonzero(bones.parents >= 0):
        matrices[:, bone] = matrices[:, bone] @ matrices[:, bones.parents[bone]]
    return matrices


def _skinning_matrix(bones: Bones, bases: Floats, bone: int) -> Floats:
    """(frames, 4, 4) the same for one bone, or for none at -1. Only its ancestors are visited."""
    matrix: Floats = np.tile(np.eye(4), (len(bases), 1, 1))
    while bone >= 0:
        matrix = matrix @ bones.inverses[bone] @ bases[:, bone] @ bones.matrices[bone]
        bone = bones.parents[bone]
    return matrix


def _gap(own: Floats, other: Floats, joint: Floats) -> Floats:
    """(frames, 3) how far a bone has come off the one that it joins, by their skinning matrices."""
    return moved(joint, own) - moved(joint, other)


def _pose(bones: Bones, bases: Floats, chosen: Ints, wanted: Floats) -> None:
    """Change `bases` so that the `chosen` bones move the skin as `wanted` (frames, k, 4, 4)."""
    for index in np.argsort(chosen):
        bone = chosen[index]
        above = _skinning_matrix(bones, bases, bones.parents[bone])
        # A leg that an action scales to nothing keeps its bases.
        is_shown = np.linalg.det(above) != 0
        own = bones.matrices[bone] @ wanted[:, index] @ np.linalg.pinv(above) @ bones.inverses[bone]
        bases[is_shown, bone] = own[is_shown]


def _shift(bones: Bones, bases: Floats, chosen: list[int], shifts: Floats) -> None:
    """Change the `bases` so that the `chosen` bones move by (frames, 3) `shifts` in the world."""
    for bone in chosen:
        axes = bones.frames[bone] @ _skinning_matrix(bones, bases, bones.parents[bone])[:, :3, :3]
        bases[:, bone, 3, :3] += (shifts[:, None] @ np.linalg.pinv(axes))[:, 0]
