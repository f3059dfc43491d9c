"""The biped's bones, named as Mixamo's animations name them, and its poses. It rests in a T."""

from itertools import pairwise

import numpy as np

from .skeleton import Bone, Point, Pose, symmetric_skeleton

PREFIX = "mixamorig:"
HEIGHT, CHIN = 1.8, 1.575
ARM_LEVEL = 1.44

# The knuckle, the direction in the level plane, and the lengths of the three bones.
_FINGERS = {
    "Thumb": ((0.745, -0.012), (0.62, -0.785), (0.042, 0.034, 0.028)),
    "Index": ((0.815, -0.019), (0.975, -0.22), (0.04, 0.026, 0.022)),
    "Middle": ((0.82, 0.007), (1.0, -0.04), (0.044, 0.029, 0.023)),
    "Ring": ((0.816, 0.033), (0.99, 0.14), (0.04, 0.027, 0.022)),
    "Pinky": ((0.806, 0.057), (0.94, 0.34), (0.032, 0.021, 0.02)),
}
FINGER_JOINTS: dict[str, list[Point]] = {
    finger: [(x + along * dx, y + along * dy, ARM_LEVEL) for along in np.cumsum((0, *lengths))]
    for finger, ((x, y), (dx, dy), lengths) in _FINGERS.items()
}

# Each chain's parent, its bones, and the joints that they run between.
_CHAINS: list[tuple[str | None, list[str], list[Point]]] = [
    (
        None,
        ["Hips", "Spine", "Spine1", "Spine2", "Neck", "Head"],
        [
            (0, 0.01, 0.98),
            (0, 0.005, 1.08),
            (0, 0.005, 1.19),
            (0, 0.01, 1.31),
            (0, 0.022, 1.5),
            (0, 0.008, 1.61),
            (0, 0.008, HEIGHT),
        ],
    ),
    (
        "Spine2",
        ["LeftShoulder", "LeftArm", "LeftForeArm", "LeftHand"],
        [
            (0.05, 0.02, 1.45),
            (0.18, 0.02, ARM_LEVEL),
            (0.465, 0.035, ARM_LEVEL),
            (0.72, 0.015, ARM_LEVEL),
            (0.81, 0.015, ARM_LEVEL),
        ],
    ),
    *(
        ("LeftHand", [f"LeftHand{finger}{number}" for number in (1, 2, 3)], joints)
        for finger, joints in FINGER_JOINTS.items()
    ),
    (
        "Hips",
        ["LeftUpLeg", "LeftLeg", "LeftFoot", "LeftToeBase"],
        [
            (0.09, 0.005, 0.93),
            (0.11, -0.01, 0.51),
            (0.12, 0.03, 0.09),
            (0.125, -0.1, 0.025),
            (0.125, -0.175, 0.025),
        ],
    ),
]

_POSES: dict[str, Pose] = {
    "T": {},
    "A": {
        "LeftArm": (0, 45, 0),
        "RightArm": (0, -45, 0),
        "LeftUpLeg": (0, -4, 0),
        "RightUpLeg": (0, 4, 0),
    },
    "stride": {
        "Spine1": (4, 0, 8),
        "Head": (0, 0, -14),
        "LeftArm": (0, 62, 50),
        "LeftForeArm": (0, 0, -25),
        "RightArm": (0, -60, 50),
        "RightForeArm": (0, 0, 55),
        "LeftUpLeg": (-35, -3, 0),
        "LeftLeg": (30, 0, 0),
        "RightUpLeg": (15, 3, 0),
        "RightLeg": (25, 0, 0),
        "RightToeBase": (-25, 0, 0),
    },
}


def _bones() -> list[Bone]:
    bones: list[Bone] = []
    for first, names, joints in _CHAINS:
        for name, parent, ends in zip(names, [first, *names], pairwise(joints), strict=False):
            bones.append((PREFIX + name, parent and PREFIX + parent, *ends))
    return bones


SKELETON = symmetric_skeleton(
    _bones(),
    {name: {PREFIX + bone: turn for bone, turn in pose.items()} for name, pose in _POSES.items()},
)


def bone_index(name: str) -> int:
    """The place in `SKELETON` of a bone, named without the prefix."""
    return SKELETON.names.index(PREFIX + name)
