"""The plans that stand on two legs."""

from ..demo.biped_skeleton import PREFIX
from .plan import Gait, Limb, Plan, Role, Run


def _mixamo(*names: str) -> tuple[str, ...]:
    return tuple(PREFIX + name for name in names)


BIPED = Plan(
    title="Biped",
    gait=Gait.WALK,
    spine=Run(
        _mixamo("Hips", "Spine", "Spine1", "Spine2"),
        (
            (0, 0.01, 0.98, 0.13),
            (0, 0, 1.08, 0.12),
            (0, 0, 1.19, 0.12),
            (0, 0.01, 1.31, 0.13),
            (0, 0.02, 1.5, 0.06),
        ),
    ),
    neck=Run(_mixamo("Neck"), ((0, 0.02, 1.5, 0.06), (0, 0.01, 1.61, 0.06))),
    head=Run(_mixamo("Head"), ((0, 0.01, 1.61, 0.08), (0, 0.01, 1.8, 0.08))),
    tail=None,
    limbs=(
        Limb(
            _mixamo("LeftUpLeg", "LeftLeg", "LeftFoot", "LeftToeBase"),
            (
                (0.09, 0, 0.93, 0.085),
                (0.11, -0.01, 0.52, 0.055),
                (0.12, 0.03, 0.08, 0.04),
                (0.125, -0.09, 0.025, 0.03),
                (0.125, -0.15, 0.025, 0.02),
            ),
            role=Role.LEG,
            expected={
                "clearance": (0, 0.15),
                "above": (0.6, 1),
                "reach": (0.2, 2),
                "drop": (0.5, 2),
                "toes": (-0.02, 1),
            },
            markers={"Knee": 1},
        ),
        Limb(
            _mixamo("LeftArm", "LeftForeArm", "LeftHand"),
            (
                (0.18, 0.02, 1.44, 0.055),
                (0.44, 0.035, 1.44, 0.042),
                (0.71, 0.015, 1.44, 0.028),
                (0.92, 0.015, 1.44, 0.02),
            ),
            role=Role.ARM,
            expected={
                "clearance": (0.1, 9),
                "above": (0.08, 0.75),
                "reach": (0.18, 0.9),
                "flatness": (-9, 1.35),
            },
            markers={"Elbow": 1, "Wrist": 2},
            waist=2,
            collar=PREFIX + "LeftShoulder",
        ),
    ),
    expected={"tallness": (0.1, 9), "tail": (-9, 0.75)},
)

DINOSAUR = Plan(
    title="Dinosaur",
    gait=Gait.WALK,
    spine=Run(
        ("hips", "spine", "chest"),
        ((0, 0.1, 1.2, 0.25), (0, -0.15, 1.22, 0.29), (0, -0.4, 1.25, 0.28), (0, -0.68, 1.34, 0.2)),
    ),
    neck=Run(
        ("neck_1", "neck_2"),
        ((0, -0.68, 1.34, 0.2), (0, -0.85, 1.47, 0.16), (0, -0.98, 1.62, 0.15)),
    ),
    head=Run(("head",), ((0, -0.98, 1.62, 0.19), (0, -1.5, 1.58, 0.1))),
    tail=Run(
        ("tail_1", "tail_2", "tail_3", "tail_4", "tail_5"),
        (
            (0, 0.35, 1.22, 0.2),
            (0, 0.68, 1.23, 0.15),
            (0, 1.0, 1.23, 0.11),
            (0, 1.3, 1.22, 0.08),
            (0, 1.6, 1.2, 0.055),
            (0, 1.9, 1.18, 0.035),
        ),
    ),
    limbs=(
        Limb(
            ("upper_leg.L", "lower_leg.L", "foot.L", "toe.L"),
            (
                (0.2, 0.1, 1.13, 0.19),
                (0.29, -0.1, 0.72, 0.12),
                (0.29, 0.18, 0.34, 0.065),
                (0.29, 0.05, 0.065, 0.065),
                (0.29, -0.2, 0.05, 0.05),
            ),
            role=Role.LEG,
            expected={
                "clearance": (0, 0.15),
                "ahead": (0.4, 0.92),
                "drop": (0.5, 2),
                "aside": (0, 0.45),
                "flatness": (-9, 1.35),
                "toes": (-0.05, 1),
            },
            markers={"Ankle": 2},
        ),
        Limb(
            ("upper_arm.L", "forearm.L", "hand.L"),
            (
                (0.2, -0.55, 1.17, 0.07),
                (0.33, -0.53, 0.97, 0.048),
                (0.33, -0.7, 0.87, 0.038),
                (0.33, -0.82, 0.8, 0.035),
            ),
            role=Role.ARM,
            expected={
                "clearance": (0.35, 9),
                "ahead": (0.08, 0.6),
                "reach": (0.04, 0.35),
                "aside": (0, 0.7),
                "drop": (-0.1, 2),
            },
            missing=2.2,
            markers={"Wrist": 2},
            waist=2,
        ),
    ),
    expected={"tallness": (-9, 0.3), "tail": (0.36, 1)},
    rarity=0.3,
)
