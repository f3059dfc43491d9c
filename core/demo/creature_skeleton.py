"""The creature's bones and poses."""

from collections.abc import Mapping

from .skeleton import Bone, Pose, symmetric_skeleton

_BONES: list[Bone] = [
    ("hips", None, (0, 0.55, 0.92), (0, 0.15, 0.92)),
    ("spine", "hips", (0, 0.15, 0.92), (0, -0.2, 0.92)),
    ("chest", "spine", (0, -0.2, 0.92), (0, -0.55, 1.0)),
    ("neck", "chest", (0, -0.55, 1.0), (0, -0.8, 1.38)),
    ("head", "neck", (0, -0.8, 1.38), (0, -1.3, 1.4)),
    ("ear.L", "head", (0.13, -0.82, 1.6), (0.26, -0.78, 1.92)),
    ("tail_base", "hips", (0, 0.68, 1.0), (0, 0.98, 1.1)),
    ("tail_middle", "tail_base", (0, 0.98, 1.1), (0, 1.26, 1.17)),
    ("tail_tip", "tail_middle", (0, 1.26, 1.17), (0, 1.58, 1.33)),
    ("upper_arm.L", "chest", (0.19, -0.46, 0.86), (0.25, -0.4, 0.48)),
    ("forearm.L", "upper_arm.L", (0.25, -0.4, 0.48), (0.26, -0.47, 0.12)),
    ("hand.L", "forearm.L", (0.26, -0.47, 0.12), (0.26, -0.62, 0.08)),
    ("thigh.L", "hips", (0.18, 0.55, 0.88), (0.27, 0.43, 0.54)),
    ("shin.L", "thigh.L", (0.27, 0.43, 0.54), (0.28, 0.66, 0.14)),
    ("foot.L", "shin.L", (0.28, 0.66, 0.14), (0.28, 0.44, 0.08)),
]

POSES: Mapping[str, Pose] = {
    "rest": {},
    "trot": {
        "spine": (0, 0, 8),
        "chest": (0, 0, 8),
        "neck": (-5, 0, 14),
        "head": (5, -10, 22),
        "ear.R": (0, -30, 0),
        "tail_base": (25, 0, -10),
        "tail_middle": (20, 0, -18),
        "tail_tip": (20, 0, -18),
        "upper_arm.L": (-55, 0, 0),
        "forearm.L": (55, 0, 0),
        "hand.L": (35, 0, 0),
        "upper_arm.R": (20, 0, 0),
        "hand.R": (-15, 0, 0),
        "thigh.L": (35, 0, 0),
        "shin.L": (10, 0, 0),
        "foot.L": (35, 0, 0),
        "thigh.R": (-25, 0, 0),
        "foot.R": (20, 0, 0),
    },
    "rear": {
        "hips": (-40, 0, 0),
        "spine": (-10, 0, 0),
        "chest": (-8, 0, 0),
        "neck": (22, 0, -10),
        "head": (26, 8, -15),
        "tail_base": (25, 0, 8),
        "tail_middle": (22, 0, 15),
        "tail_tip": (25, 0, 15),
        "upper_arm.L": (-25, -15, 0),
        "forearm.L": (-15, 0, 0),
        "hand.L": (40, 0, 0),
        "upper_arm.R": (5, 10, 0),
        "forearm.R": (50, 0, 0),
        "hand.R": (35, 0, 0),
        "thigh.L": (32, -6, 0),
        "foot.L": (8, 0, 0),
        "thigh.R": (32, 6, 0),
        "foot.R": (8, 0, 0),
    },
}

SKELETON = symmetric_skeleton(_BONES, POSES)
