"""Doubt, and the markers that settle it."""

import numpy as np
import pytest
from bare_bodies import TOY, joints, person, rigged, sculpted, share, template
from lbo_match.demo.biped_skeleton import PREFIX
from lbo_match.demo.creature import SKELETON as ANIMAL
from lbo_match.demo.creature import creature
from lbo_match.plans.catalog import PLANS
from lbo_match.plans.plan import Role
from lbo_match.rigging.bones import moved
from scipy.spatial.transform import Rotation


def in_world(rig):
    return {name: moved(place, rig.to_world) for name, place in rig.markers.items()}


def paired(**places):
    sides = {".L": 1, ".R": -1}
    return {
        n + end: np.multiply(at, (x, 1, 1)) for n, at in places.items() for end, x in sides.items()
    }


@pytest.mark.parametrize("kind", PLANS)
def test_markers_that_stay_where_they_start_give_the_same_limbs(kind):
    body, faces = (person(3000), person(3000).faces) if kind == "BIPED" else template(kind)
    vertices = body.rest if kind == "BIPED" else body.vertices
    first = rigged(vertices, faces, fingers=False)
    assert 4 <= len(first.markers) <= 8
    second = rigged(vertices, faces, kind=kind, markers=in_world(first), fingers=False)
    names = first.chains.skeleton.names
    assert second.chains.skeleton.names == names and not second.doubts
    assert (
        np.abs(joints(first, names) - joints(second, names)).max()
        < 0.06 * np.ptp(vertices, axis=0).max()
    )


def test_markers_choose_between_two_pairs_of_arms():
    upper = [(0.15, 0, 1.15, 0.055), (0.75, 0, 1.2, 0.04)]
    lower = [(0.15, 0, 0.92, 0.055), (0.75, 0, 0.85, 0.04)]
    vertices, faces = sculpted(*TOY, upper, lower)
    first = rigged(vertices, faces, fingers=False)
    assert first.confidence < 0.5
    for arm in upper, lower:
        elbow, wrist = (np.average(arm, axis=0, weights=(1 - at, at))[:3] for at in (0.4, 0.8))
        markers = in_world(first) | paired(Elbow=elbow, Wrist=wrist)
        rig = rigged(vertices, faces, kind="BIPED", markers=markers, fingers=False)
        found = joints(rig, [PREFIX + "LeftForeArm", PREFIX + "LeftHand"])
        assert rig.confidence > 0.9 and np.abs(found - [elbow, wrist]).max() < 0.03


def test_markers_find_arms_that_lie_against_the_body():
    vertices, faces = sculpted(*TOY, [(0.16, 0, 1.13, 0.06), (0.17, 0, 0.72, 0.055)])
    first = rigged(vertices, faces, kind="BIPED")
    assert first.confidence < 0.5
    elbow, wrist = (0.18, 0, 0.96), (0.18, 0, 0.79)
    rig = rigged(
        vertices, faces, kind="BIPED", markers=in_world(first) | paired(Elbow=elbow, Wrist=wrist)
    )
    found = joints(rig, [PREFIX + "LeftForeArm", PREFIX + "LeftHand"])
    assert np.abs(found - [elbow, wrist]).max() < 0.03


def test_chin_and_tail_turn_an_animal_around_whatever_the_sides_are_called():
    body, faces = template("QUADRUPED")
    right = in_world(rigged(body.vertices, faces))
    turned = {name: place * (1, -1, 1) for name, place in right.items()}
    rig = rigged(body.vertices * (-1, -1, 1), faces, kind="QUADRUPED", markers=turned)
    assert share(rig, "head")[body.vertices[:, 1].argmin()] == 1
    assert joints(rig, ["hand.L"])[0, 0] < -0.15


def test_a_marker_that_is_left_aside_adds_no_limb():
    body, faces = template("DINOSAUR")
    first = rigged(body.vertices, faces, kind="BIRD")
    markers = in_world(first)
    markers |= paired(Wing=(2.0, 0, 1))
    rig = rigged(body.vertices, faces, kind="BIRD", markers=markers)
    assert not rig.chains.of(Role.WING) and len(rig.chains.of(Role.LEG)) == 2


def test_a_knee_marker_on_the_next_leg_makes_no_second_leg_of_it():
    body, faces = template("SPIDER")
    first = rigged(body.vertices, faces)
    markers = in_world(first) | paired(**{"Front Knee": joints(first, ["lower_leg_2.L"])[0]})
    rig = rigged(body.vertices, faces, kind="SPIDER", markers=markers)
    assert len(rig.chains.of(Role.LEG)) == 6 and len(rig.trial.idle) == 0


def test_markers_give_legs_to_a_gown_and_a_heading_to_an_animal_in_mid_stride():
    vertices, faces = sculpted(
        *TOY[:3],
        [(0, 0, 0.8, 0.16), (0, 0, 0.3, 0.3)],
        [(0.15, 0, 1.13, 0.06), (0.55, 0, 0.9, 0.04)],
    )
    markers = paired(Knee=(0.1, 0, 0.4), Elbow=(0.33, 0, 1.03), Wrist=(0.48, 0, 0.94))
    markers |= {"Chin": np.array([0, -0.12, 1.4]), "Groin": np.array([0, 0, 0.7])}
    rig = rigged(vertices, faces, kind="BIPED", markers=markers)
    hips, knee = joints(rig, [PREFIX + "Hips", PREFIX + "LeftLeg"])
    assert 0.7 < hips[2] < 0.92 and np.abs(knee - markers["Knee.L"]).max() < 0.04

    model, turn = creature(3000), Rotation.from_euler("z", 50, degrees=True)
    heads = dict(zip(ANIMAL.names, turn.apply(ANIMAL.posed_heads("trot")), strict=True))
    markers = {
        f"{a}.{side}": heads[f"{b}.{side}"]
        for a, b in (("Wrist", "hand"), ("Ankle", "foot"))
        for side in "LR"
    }
    markers |= {"Chin": heads["head"], "Tail": heads["tail_tip"]}
    rig = rigged(turn.apply(model.posed("trot")), model.faces, kind="QUADRUPED", markers=markers)
    for paw in "hand.L", "hand.R", "foot.L", "foot.R":
        assert share(rig, paw)[model.weights[:, ANIMAL.names.index(paw)] > 0.9].mean() > 0.8
