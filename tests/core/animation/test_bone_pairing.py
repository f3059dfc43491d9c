"""Bones are paired by the skeleton's shape, with no names and no skin."""

from itertools import product

import pytest
from lbo_match.animation.bone_pairing import Doubt, pair_bones, share_a_plan
from lbo_match.plans.catalog import PLANS
from lbo_match.plans.template_bodies import template_chains
from skeleton_variants import (
    PERSON,
    SIDES,
    anatomy_of,
    partners,
    placed,
    posed,
    skeleton_of,
    table,
    under_a_root,
    with_skirt_and_braids,
    with_twist_bones,
    without,
)

LIMBS = [s + part for s in SIDES for part in ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot")]
VARIANTS = {
    "an A pose": posed("A"),
    "a stride": posed("stride"),
    "turned around, in centimeters": placed(PERSON, 180, 100),
    "turned askew": placed(PERSON, 70),
    "twist bones in line": with_twist_bones(are_in_line=True),
    "twist bones beside": with_twist_bones(are_in_line=False),
    "loose feet": under_a_root("Foot"),
    "legs on the root": under_a_root("UpLeg"),
    "a skirt and braids": with_skirt_and_braids(),
    "few bones": without("Shoulder", "Spine1", "Toe", "Thumb", "Index", "Middle", "Ring", "Pinky"),
}


def plan(name):
    return template_chains(PLANS[name]).skeleton


@pytest.mark.parametrize("variant", VARIANTS)
def test_limbs_hips_and_head_find_their_own_in_either_direction(variant):
    for found in partners(PERSON, VARIANTS[variant]), partners(VARIANTS[variant], PERSON):
        assert [name for name in [*LIMBS, "Hips", "Head"] if found.get(name) != name] == []
        assert not [name for pair in found.items() for name in pair if " " in name]


def test_each_finger_finds_its_own():
    assert partners(posed("A"), PERSON) == {name: name for name in PERSON.names}


def test_three_fingers_take_the_thumb_and_the_outer_ones():
    found = partners(PERSON, without("Middle", "Ring"))
    fingers = [f"LeftHand{name}{n}" for name in ("Thumb", "Index", "Pinky") for n in (1, 2, 3)]
    assert [found[name] for name in fingers] == fingers


@pytest.mark.parametrize("name", ["QUADRUPED", "DINOSAUR", "BIRD", "DRAGON"])
def test_an_animal_that_faces_away_is_not_mirrored(name):
    found = partners(plan(name), placed(plan(name), 180, 3))
    assert found == {bone: bone for bone in plan(name).names}


def test_a_high_elbow_and_a_toe_more_do_not_shift_a_leg_s_joints():
    def with_forelegs(*heights):
        bones = {name: row for name, row in table(plan("QUADRUPED")).items() if row[1][1] > -0.3}
        bones |= {name: row for name, row in table(plan("QUADRUPED")).items() if "." not in name}
        for side, x in ("L", 0.2), ("R", -0.2):
            joints = [(x, -0.45 + 0.04 * (n % 2), z + 0.05) for n, z in enumerate(heights)]
            for n in range(len(joints) - 1):
                parent = f"front {n - 1}.{side}" if n else "chest"
                bones[f"front {n}.{side}"] = [parent, *joints[n : n + 2]]
        return skeleton_of(bones)

    found = partners(with_forelegs(0.7, 0.55, 0.2, 0.13, 0), with_forelegs(0.7, 0.35, 0.14, 0))
    assert [found[f"front {n}.L"] for n in range(3)] == [f"front {n}.L" for n in range(3)]


def test_only_like_bodies_share_a_plan():
    anatomies = {name: anatomy_of(plan(name)) for name in ("QUADRUPED", "FISH", "SPIDER")}
    anatomies |= {"DINOSAUR": anatomy_of(plan("DINOSAUR")), "BIPED": anatomy_of(PERSON)}
    for a, b in product(anatomies, repeat=2):
        assert share_a_plan(anatomies[a], anatomies[b]) == (a == b), (a, b)
    assert share_a_plan(anatomies["QUADRUPED"], anatomy_of(plan("DRAGON")))


def test_a_skeleton_that_is_alike_from_front_and_back_is_doubted():
    assert not pair_bones(anatomy_of(PERSON), anatomy_of(posed("A"))).doubts
    flat = {
        name: [parent, head * (1, 0, 1), tail * (1, 0, 1)]
        for name, (parent, head, tail) in table(without("Toe")).items()
    }
    doubts = pair_bones(anatomy_of(PERSON), anatomy_of(skeleton_of(flat))).doubts
    assert list(doubts.values()) == [Doubt.SIDE] * len(LIMBS)
