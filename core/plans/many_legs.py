"""The plans that stand on four legs or more."""

from .plan import Gait, Limb, Plan, Role, Run

QUADRUPED = Plan(
    title="Quadruped",
    gait=Gait.WALK,
    spine=Run(
        ("hips", "spine", "chest"),
        ((0, 0.55, 0.92, 0.21), (0, 0.15, 0.92, 0.23), (0, -0.2, 0.92, 0.27), (0, -0.55, 1, 0.2)),
    ),
    neck=Run(
        ("neck", "upper_neck"),
        ((0, -0.55, 1, 0.2), (0, -0.68, 1.19, 0.15), (0, -0.8, 1.38, 0.13)),
    ),
    head=Run(("head",), ((0, -0.8, 1.38, 0.17), (0, -1.3, 1.4, 0.07))),
    tail=Run(
        ("tail_base", "tail_middle", "tail_tip"),
        ((0, 0.72, 1, 0.06), (0, 0.98, 1.1, 0.07), (0, 1.26, 1.17, 0.06), (0, 1.58, 1.3, 0.04)),
    ),
    limbs=(
        Limb(
            ("thigh.L", "shin.L", "foot.L", "toe.L"),
            (
                (0.18, 0.55, 0.88, 0.16),
                (0.25, 0.44, 0.59, 0.1),
                (0.26, 0.66, 0.33, 0.055),
                (0.26, 0.62, 0.07, 0.055),
                (0.26, 0.5, 0.05, 0.05),
            ),
            role=Role.LEG,
            expected={
                "clearance": (0, 0.45),
                "ahead": (0.62, 1),
                "toes": (-0.03, 1),
                "flatness": (-9, 1.35),
            },
            markers={"Ankle": 2},
        ),
        Limb(
            ("upper_arm.L", "forearm.L", "hand.L", "paw.L"),
            (
                (0.19, -0.48, 0.86, 0.12),
                (0.24, -0.4, 0.58, 0.085),
                (0.25, -0.45, 0.27, 0.055),
                (0.25, -0.46, 0.07, 0.055),
                (0.25, -0.57, 0.05, 0.05),
            ),
            role=Role.LEG,
            expected={
                "clearance": (0, 0.3),
                "ahead": (0.17, 0.6),
                "toes": (-0.03, 1),
                "above": (0.5, 1),
                "flatness": (-9, 1.35),
            },
            markers={"Wrist": 2},
        ),
    ),
    expected={"tallness": (-9, 0.25), "front_heavy": (-0.3, 9), "front_high": (-0.03, 9)},
)

SPIDER = Plan(
    title="Spider",
    gait=Gait.WALK,
    spine=Run(
        ("hips", "chest"), ((0, 0.12, 0.42, 0.15), (0, -0.1, 0.42, 0.2), (0, -0.34, 0.42, 0.15))
    ),
    neck=Run((), ((0, -0.34, 0.42, 0.15),)),
    head=Run(("head",), ((0, -0.34, 0.42, 0.14), (0, -0.52, 0.41, 0.11))),
    tail=Run(
        ("tail_1", "tail_2"), ((0, 0.22, 0.44, 0.1), (0, 0.64, 0.5, 0.26), (0, 0.9, 0.48, 0.19))
    ),
    limbs=(
        Limb(
            ("upper_leg_{}.L", "lower_leg_{}.L", "foot_{}.L"),
            (
                (0.14, 0, 0.42, 0.05),
                (0.56, 0, 0.72, 0.045),
                (0.96, 0, 0.42, 0.038),
                (1.14, 0, 0.03, 0.03),
            ),
            role=Role.LEG,
            expected={
                "clearance": (0, 0.5),
                "reach": (0.15, 2),
                "area": (0, 0.13),
                "flatness": (-9, 1.35),
            },
            markers={"Knee": 1},
        ),
    ),
    expected={"tallness": (-9, 0.2), "legs": (3, 99), "front_heavy": (-9, 0.5)},
    rarity=0.3,
    repeats=4,
)
