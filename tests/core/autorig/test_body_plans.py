"""Each plan is found, and moves as its kind does."""

from dataclasses import replace

import numpy as np
import pytest
from bare_bodies import joints, person, played, rigged, share, template
from lbo_match.autorig.body_reading import Doubt
from lbo_match.demo.creature import creature
from lbo_match.plans.catalog import PLANS
from lbo_match.plans.plan import Gait, Role
from lbo_match.plans.posing_chains import ChainPose, X, Y
from lbo_match.plans.template_bodies import template_body
from lbo_match.rigging.bones import moved
from scipy.spatial.transform import Rotation

TABLES = {"DINOSAUR": Gait.WALK, "BIRD": Gait.FLIGHT, "DRAGON": Gait.FLIGHT}
TABLES |= {"FISH": Gait.SWIM, "SPIDER": Gait.WALK, "QUADRUPED": Gait.WALK}
BUILD = np.array([1.15, 0.9, 1.05])


@pytest.mark.parametrize("kind", TABLES)
def test_a_creature_of_another_build_gets_its_plan_with_limbs_on_their_own_sides(kind):
    body, faces = template(kind)
    vertices = 30 * body.vertices * BUILD + (5, -2, 1)
    rig = rigged(vertices, faces)
    assert (rig.kind, rig.gait) == (kind, TABLES[kind]) and rig.confidence > 0.7
    assert set(rig.chains.skeleton.names) == set(body.chains.skeleton.names)
    assert len(rig.trial.outside) == 0 and rig.trial.torn < 0.005
    for chain in body.chains.of(Role.LEG, Role.ARM, Role.WING, Role.FIN, Role.HEAD, Role.TAIL):
        tip = np.linalg.norm(body.vertices - chain.joints[-1], axis=1).argmin()
        assert share(rig, chain.bones[0])[tip] > 0.95, chain.bones
    frames = played(rig, vertices)
    assert np.ptp(frames[-1] - frames[0], axis=0).max() < 1e-6  # The cycle closes.
    assert np.ptp(frames[7] - frames[21], axis=0).max() > 0.05


@pytest.mark.parametrize("pairs", [3, 5])
def test_legs_vary_in_number(pairs):
    body, faces = template_body(replace(PLANS["SPIDER"], repeats=pairs), 3000)
    rig = rigged(body.vertices, faces)
    assert rig.kind == "SPIDER" and len(rig.chains.of(Role.LEG)) == 2 * pairs


def test_a_bird_with_folded_wings_walks():
    bird = PLANS["BIRD"]
    body, faces = template_body(replace(bird, limbs=bird.limbs[:1]), 3000)
    rig = rigged(body.vertices, faces)
    assert (rig.kind, rig.gait) == ("BIRD", Gait.WALK)


@pytest.mark.parametrize("angle", [1.0, -0.6])
def test_wings_are_wings_raised_or_lowered(angle):
    body, faces = template("DRAGON")
    pose = ChainPose(body.chains)
    for wing in body.chains.of(Role.WING):
        pose.bend(wing, -wing.side * Y, np.array([angle, 0, 0]))
    blends = (body.weights @ pose.matrices().reshape(-1, 16)).reshape(-1, 4, 4)
    rig = rigged(moved(body.vertices, blends), faces)
    assert rig.kind == "DRAGON" and share(rig, "wing")[body.vertices[:, 0].argmax()] == 1


def test_a_tail_that_curls_over_the_back_is_followed_to_its_tip():
    body, faces = template("QUADRUPED")
    pose, tail = ChainPose(body.chains), body.chains.of(Role.TAIL)[0]
    pose.bend(tail, X, np.array([0.9, 0.8, 0.7]))
    vertices = moved(
        body.vertices, (body.weights @ pose.matrices().reshape(-1, 16)).reshape(-1, 4, 4)
    )
    assert share(rigged(vertices, faces), "tail_tip")[body.vertices[:, 1].argmax()] > 0.9


def test_a_whale_beats_its_tail_up_and_down_and_a_fish_sideways():
    body, faces = template("FISH")
    flukes = body.vertices.copy()
    is_tail = flukes[:, 1] > 0.8
    flukes[is_tail] = (flukes[is_tail] - (0, 0, 0.6))[:, ::-1] * (1, 1, -1) + (0, 0, 0.6)
    for vertices, axis in (body.vertices, 0), (flukes, 2):
        tip = played(rigged(vertices, faces), vertices)[:, vertices[:, 1].argmax()]
        assert np.ptp(tip, axis=0).argmax() == axis


@pytest.mark.parametrize("degrees", [90, 215])
def test_an_animal_is_rigged_whichever_way_it_heads(degrees):
    model, turn = creature(3000), Rotation.from_euler("z", degrees, degrees=True)
    rig = rigged(turn.apply(model.rest), model.faces)
    head, hand = turn.inv().apply(joints(rig, ["head", "hand.L"]))
    assert rig.kind == "QUADRUPED" and head[1] < -0.5 and hand[0] > 0.15


def test_the_user_overrules_the_plan_and_is_told_that_it_fits_badly():
    rig = rigged(person(3000).rest, person(3000).faces, kind="FISH")
    assert rig.kind == "FISH" and rig.confidence < 0.1 and rig.doubts[Doubt.PLAN] > 0.9


@pytest.mark.parametrize("degrees", [90, -90])
def test_a_person_who_lies_is_not_trusted_as_an_animal(degrees):
    lying = Rotation.from_euler("x", degrees, degrees=True).apply(person(3000).posed("A"))
    assert rigged(lying, person(3000).faces, fingers=False).confidence < 0.5


CUBE = np.array(list(np.ndindex(2, 2, 2)), float)
CUBE_FACES = [[0, 1, 3], [0, 3, 2], [4, 6, 7], [4, 7, 5], [0, 4, 5], [0, 5, 1]]
CUBE_FACES += [[2, 3, 7], [2, 7, 6], [0, 2, 6], [0, 6, 4], [1, 5, 7], [1, 7, 3]]


@pytest.mark.parametrize("kind", ["AUTO", *PLANS])
@pytest.mark.parametrize("count", [1, 12])
def test_what_is_no_character_gets_a_sound_rig_and_no_trust(kind, count):
    rig = rigged(CUBE * (1, 0.2, 0.3), np.array(CUBE_FACES[:count]), kind=kind)
    skeleton = rig.chains.skeleton
    assert rig.confidence < 0.5 and np.isfinite(rig.motions).all()
    assert np.allclose(rig.weights.sum(axis=1), 1)
    assert np.linalg.norm(skeleton.tails - skeleton.heads, axis=1).min() > 1e-4
