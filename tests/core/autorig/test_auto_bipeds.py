"""People, toys, and what they wear."""

import numpy as np
import pytest
from bare_bodies import (
    LIMB_JOINTS,
    TOY,
    joined,
    joints,
    person,
    played,
    rigged,
    sculpted,
    share,
    true_joints,
)
from lbo_match.demo.biped import Proportions
from lbo_match.demo.biped_skeleton import PREFIX, SKELETON
from lbo_match.demo.creature import SKELETON as ANIMAL
from lbo_match.demo.creature import creature
from lbo_match.plans.plan import Role
from lbo_match.rigging.bones import moved

OUTSTRETCHED = [(0.15, 0, 1.13, 0.06), (0.62, 0, 1.13, 0.04)]
CHIBI = Proportions(head=0.33, arms=0.75, legs=0.6, girth=1.3)


def gaps(points, others):
    return np.linalg.norm(points - others, axis=-1)


@pytest.mark.parametrize(
    ("build", "pose"), [(Proportions(), "T"), (Proportions(), "A"), (CHIBI, "T")]
)
def test_joints_and_fingers_land_on_the_true_ones(build, pose):
    model = person(6000, 1, build)
    rig = rigged(model.posed(pose), model.faces)
    assert rig.kind == "BIPED" and set(rig.chains.skeleton.names) == set(SKELETON.names)
    misses = gaps(joints(rig, LIMB_JOINTS), true_joints(model, LIMB_JOINTS, pose))
    assert misses.mean() < 0.04 and misses.max() < 0.08
    tips = [name for name in SKELETON.names if "Hand" in name and name.endswith("3")]
    assert gaps(joints(rig, tips), true_joints(model, tips, pose)).max() < 0.015
    assert (
        share(rig, "Head")[model.weights[:, SKELETON.names.index(PREFIX + "Head")] > 0.99].min()
        > 0.95
    )
    assert np.array_equal(rig.weights.sum(axis=1), np.ones(len(model.rest)))


def test_a_mitten_gets_one_finger_a_ball_none_and_the_option_leaves_them_out():
    def fingers(hand, **wishes):
        rig = rigged(*sculpted(*TOY, OUTSTRETCHED, *hand, grid=0.018), **wishes)
        assert len(rig.trial.outside) == 0
        return [chain.bones[0].removeprefix(PREFIX) for chain in rig.chains.of(Role.FINGER)]

    mitten = [[(0.65, y, 1.13, 0.03), (0.86, y, 1.13, 0.026)] for y in (-0.025, 0, 0.025)]
    thumb = [(0.66, -0.03, 1.13, 0.024), (0.73, -0.14, 1.13, 0.02)]
    assert fingers(mitten) == ["LeftHandIndex1", "RightHandIndex1"]
    assert fingers([*mitten, thumb])[:2] == ["LeftHandThumb1", "LeftHandIndex1"]
    assert fingers([[(0.68, 0, 1.13, 0.075), (0.69, 0, 1.13, 0.075)]]) == []
    assert fingers([*mitten, thumb], fingers=False) == []


def test_ears_longer_than_the_arms_go_with_the_head():
    arm = [(0.15, 0, 1.13, 0.06), (0.42, 0, 0.85, 0.045)]
    vertices, faces = sculpted(*TOY, arm, [(0.12, 0, 1.55, 0.06), (0.7, 0, 1.65, 0.03)])
    rig = rigged(vertices, faces)
    assert share(rig, "Head")[vertices[:, 2] > 1.45].min() == 1 and rig.confidence > 0.5
    assert share(rig, "LeftHand")[gaps(vertices, (0.45, 0, 0.82)).argmin()] > 0.9


def with_hands_at(x):
    """The thighs reach to 0.183, and the hands 0.045 farther in than `x`."""
    arm = sculpted([(0.15, 0, 1.13, 0.06), (0.36, 0, 0.85, 0.045), (x, 0, 0.5, 0.045)])
    vertices, faces = joined(sculpted(*TOY), arm)
    is_arm = np.arange(len(vertices)) >= len(vertices) - len(arm[0])
    return rigged(vertices, faces), vertices, is_arm


def test_a_hand_that_is_sunk_into_the_thigh_is_doubted():
    assert with_hands_at(0.2)[0].confidence < 0.5


def test_a_hand_that_lies_on_the_thigh_comes_away_clean():
    rig, vertices, is_arm = with_hands_at(0.225)
    assert joints(rig, [PREFIX + "LeftArm", PREFIX + "RightArm"])[:, 2].min() > 1
    is_low = vertices[:, 2] < 0.6
    assert share(rig, "Arm")[is_low & ~is_arm].max() < 0.05 and rig.trial.torn < 0.01
    assert share(rig, "UpLeg")[is_arm].max() < 0.05


@pytest.mark.parametrize("chains", [True, False])
def test_a_tail_and_a_ponytail_take_nothing_from_the_limbs_and_may_get_chains(chains):
    tail = [(0, 0.12, 0.72, 0.04), (0, 0.3, 0.62, 0.04), (0, 0.24, 0.15, 0.035)]
    hair = [(0, 0.12, 1.62, 0.05), (0, 0.3, 1.55, 0.05), (0, 0.33, 1.05, 0.035)]
    vertices, faces = sculpted(*TOY, OUTSTRETCHED, tail, hair)
    rig = rigged(vertices, faces, chains=chains)
    is_tail, is_hair = (
        (vertices[:, 1] > 0.2) & (sign * (vertices[:, 2] - 0.9) > 0) for sign in (-1, 1)
    )
    assert share(rig, "UpLeg")[is_tail].max() == 0 and share(rig, "Head")[is_hair].min() == 1
    ends = [gaps(vertices, run[-1][:3]).argmin() for run in (tail, hair)]
    assert (share(rig, "tail_")[ends[0]], share(rig, "hair_")[ends[1]]) == (chains, chains)


def test_a_skirt_gets_chains_that_ride_on_the_thighs_and_hides_no_hip():
    model = person(4000)
    angles, rows = np.meshgrid(np.linspace(0, 2 * np.pi, 32, endpoint=False), np.linspace(0, 1, 9))
    rings = (0.14 + 0.14 * rows) * np.cos(angles), (0.11 + 0.12 * rows) * np.sin(angles)
    skirt = np.stack([*rings, 1.05 - 0.45 * rows], axis=-1).reshape(-1, 3)
    a = np.arange(8 * 32)
    b = a // 32 * 32 + (a + 1) % 32
    faces = np.column_stack([a, a + 32, b, b, a + 32, b + 32]).reshape(-1, 3)
    rig = rigged(*joined((model.rest, model.faces), (skirt, faces)), fingers=False)
    assert {chain.parent for chain in rig.chains.of(Role.EXTRA)} == {
        PREFIX + "LeftUpLeg",
        PREFIX + "RightUpLeg",
    }
    on_skirt = share(rig, "skirt")
    assert on_skirt[-32:].mean() > 0.7 and on_skirt[: len(model.rest)].mean() < 0.02
    assert joints(rig, [PREFIX + "LeftUpLeg"])[0, 2] == pytest.approx(0.93, abs=0.1)


def test_a_crouching_person_stands_up_and_walks_on_planted_feet():
    model = person(4000)
    bends = {"UpLeg": (-55, 0, 0), "Leg": (90, 0, 0), "Foot": (-35, 0, 0)}
    vertices = model.posed(
        {PREFIX + side + n: v for side in ("Left", "Right") for n, v in bends.items()}
    )
    rig = rigged(vertices, model.faces, fingers=False)
    frames = played(rig, vertices) * np.linalg.norm(rig.to_world[0, :3])
    assert np.ptp(vertices[:, 2]) < 1.6 and frames[..., 2].max(axis=1).min() > 1.7
    assert np.abs(frames[..., 2].min(axis=1)).max() < 0.02
    ball = rig.chains.skeleton.names.index(PREFIX + "LeftToeBase")
    path = moved(rig.chains.skeleton.heads[ball], rig.motions[:, ball])
    assert np.ptp(path[1:16], axis=0).max() < 0.005 < 0.3 < path[0, 1] - path[-1, 1]


def test_a_low_animal_stays_low_and_a_leaping_one_lands():
    model = creature(3000)
    low = model.rest * (1.3, 1.4, 0.5)
    rig = rigged(low, model.faces)
    frames = played(rig, low) * np.linalg.norm(rig.to_world[0, :3])
    assert frames[..., 2].max() == pytest.approx(np.ptp(low[:, 2]), rel=0.08)

    swung = {"upper_arm": (-45, 0, 0), "thigh": (35, 0, 0)}
    leaping = model.posed({f"{name}.{side}": turn for name, turn in swung.items() for side in "LR"})
    rig = rigged(leaping, model.faces)
    frames = played(rig, leaping) * np.linalg.norm(rig.to_world[0, :3])
    for paw in "hand.L", "foot.R":
        assert abs(frames[:, model.weights[:, ANIMAL.names.index(paw)] > 0.5, 2].min()) < 0.05
