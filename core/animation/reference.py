"""The pose in which a source is read. A file's rest pose may be any frame, or lie on its back."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats
from ..geometry.rotations import nearest_rotation
from ..rigging.bones import affine, swings
from .anatomy import Anatomy, read_anatomy
from .bone_pairing import share_a_plan
from .bone_tree import BoneTree, bone_tree
from .rig import Pose, Rig

UPS = np.array([(0.0, 0, 1), (0, 1, 0), (0, -1, 0), (1, 0, 0), (-1, 0, 0), (0, 0, -1)])
MOST_FRAMES = 6
IDLE = 1e-3  # A bone whose rotation matrix changes by less does not turn.


@dataclass(frozen=True, eq=False)
class Reference:
    """`pose` (b, 4, 4) takes each bone from rest to where the `anatomy` has it, and `frame` (4, 4)
    takes the world of the clips to that space. It `is_modeled` if it is a symmetric rest pose.
    """

    anatomy: Anatomy
    rest: BoneTree
    pose: Floats
    frame: Floats
    is_modeled: bool


def find_reference(rig: Rig, samples: Floats, place: Floats, target: Anatomy) -> Reference:
    """`samples` (f, b, 4, 4) are skinning matrices from its clips. `place` (4, 4) moves it whole,
    to where those start. Of several readings, one with the plan of the `target` is taken.
    """
    rest, mean = np.tile(place, (len(rig), 1, 1)), _mean_pose(rig, samples)
    above = np.where(rig.bones.parents[:, None, None] < 0, np.eye(4), samples[:, rig.bones.parents])
    locals_ = samples @ np.linalg.inv(above)
    tree = bone_tree(rig, np.ptp(locals_[..., :3, :3], axis=0).max(axis=(1, 2)) < IDLE)

    def read(pose: Floats, up: Floats) -> Reference:
        turn = affine(swings(up[None], UPS[:1])[0], np.zeros(3))
        anatomy = read_anatomy(tree.moved((pose @ turn)[tree.bones]))
        frame, is_modeled = turn @ anatomy.frame, pose is rest and anatomy.is_symmetric
        root = tree.bones[anatomy.root]
        moving_up = UPS[
            (UPS @ (up @ np.linalg.inv(pose[root, :3, :3]) @ mean[root, :3, :3])).argmax()
        ]
        if up[2] < 1 and (moving_up != up).any():  # The clips stand it up.
            turn = affine(swings(moving_up[None], UPS[:1])[0], np.zeros(3))
            return Reference(anatomy, tree, pose @ frame, turn, is_modeled)
        return Reference(
            anatomy,
            tree,
            pose @ frame,
            frame if is_modeled else _squared(turn, anatomy),
            is_modeled,
        )

    first = read(rest, UPS[0])
    if first.is_modeled and (_stands(first.anatomy) or not target.legs):
        return first
    frames = list(samples[:: 1 + len(samples) // MOST_FRAMES])
    for poses, up in product([[rest], [mean, *frames]], UPS):
        found = [each for pose in poses if share_a_plan((each := read(pose, up)).anatomy, target)]
        best = min(found, key=lambda each: each.anatomy.asymmetry, default=None)
        if best and (best.is_modeled or len(poses) > 1):
            return best
    return first


def _stands(anatomy: Anatomy) -> bool:
    """One pair of legs may as well be that of a person who lies on the toes."""
    if len(anatomy.legs) != 1:
        return bool(anatomy.legs)
    heights = anatomy.tree.heads[anatomy.legs[0][0].joints, 2]
    return bool(heights[0] - heights[-1] > anatomy.leg_length / 2)


def _squared(turn: Floats, anatomy: Anatomy) -> Floats:
    """(4, 4) A pose from a clip may look aside, but the clip was made along an axis."""
    angle = np.arctan2(anatomy.frame[0, 1], anatomy.frame[0, 0])
    heading = Rotation.from_euler("z", -np.round(2 * angle / np.pi) * np.pi / 2).as_matrix()
    hips = np.linalg.inv(anatomy.frame)[3, :3]
    return turn @ affine(heading, -hips @ heading)


def _mean_pose(rig: Rig, samples: Floats) -> Floats:
    """(b, 4, 4) with each bone's mean turn against its parent. That of a walk stands still."""
    own = rig.posed(Pose.rest(len(samples), len(rig)), dict(enumerate(samples.swapaxes(0, 1))))
    turns = nearest_rotation(own.turns.mean(axis=0))
    return rig.skinning(
        Pose(own.locations.mean(axis=0)[None], turns[None], np.ones((1, len(rig), 3)))
    )[0]
