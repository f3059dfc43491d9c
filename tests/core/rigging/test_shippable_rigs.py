"""Joints inside, eyes on their pivots, hair off the arms, the target's posture, and a verdict."""

import numpy as np
import pytest
from lbo_match.demo.biped import SKELETON
from lbo_match.demo.biped_skeleton import PREFIX, bone_index
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.enclosure import are_outside
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import Bones, frames_toward, moved
from lbo_match.rigging.rig_fit import fit_rig
from lbo_match.rigging.trial import try_rig
from rigged_bipeds import (
    bones_of,
    dense_weights,
    fit,
    gaps,
    human,
    plain,
    polygons,
    stocky,
    true_map,
)
from scipy import sparse

ARMS = np.array(["Arm" in name or "Hand" in name for name in SKELETON.names])
FINGERS = np.array(["Hand" in name and not name.endswith("Hand") for name in SKELETON.names])


def nearest(points):
    triangle, shares = SurfaceLocator(plain().rest, plain().faces).closest(points)
    return plain().faces[triangle], shares


def test_fingers_stay_inside_a_hand_that_the_map_overshoots():
    model, vertices = stocky(), stocky().rest.copy()
    beyond = (np.abs(model.standard[:, 0]) - 0.8).clip(0)
    vertices[:, 2] -= 12 * beyond**2  # The fingers curl, and the map takes all of them to the palm.
    images = model.standard - np.outer(np.sign(model.standard[:, 0]) * beyond, (1, 0, 0))
    rig = fit(model, vertices, nearest(images))
    assert not are_outside(vertices, model.faces, rig.bones.heads[1:]).any()


def test_without_fingers_each_hand_has_their_weights():
    whole, plain_hands = (fit(stocky(), stocky().rest, fingers=each) for each in (True, False))
    assert np.array_equal(
        np.sort(plain_hands.tree.members[plain_hands.left_out]), np.flatnonzero(FINGERS)
    )
    on_fingers = dense_weights(whole)[:, FINGERS].sum(axis=1) > 0.99
    hands = [bone_index(side + "Hand") for side in ("Left", "Right")]
    assert dense_weights(plain_hands)[np.ix_(on_fingers, hands)].sum(axis=1).min() > 0.98
    assert len(plain_hands.trial.idle) == 0


def test_long_hair_takes_nothing_from_the_arms_behind_which_it_hangs():
    model = stocky()
    across, down = np.meshgrid(np.linspace(-1, 1, 21), np.linspace(0, 1, 21))
    crown, arms = model.rest[:, 2].max(), model.skeleton.heads[bone_index("LeftArm")]
    back = 0.02 + np.interp(down, (0, 0.3, 1), (0.02, 0.21, 0.14))
    hair = np.stack(
        [across * (0.05 + 0.45 * down**2), back, crown + down * (arms[2] - 0.15 - crown)], -1
    )
    a = (np.arange(21 * 20).reshape(20, 21)[:, :-1]).ravel() + len(model.rest)
    faces = np.vstack(
        [model.faces, np.column_stack([a, a + 1, a + 21, a + 1, a + 22, a + 21]).reshape(-1, 3)]
    )
    vertices = np.vstack([model.rest, hair.reshape(-1, 3)])
    beside = SurfaceLocator(model.rest, model.faces).closest(vertices)[0]
    mapping = [each[model.faces[beside, 0]] for each in true_map(model)]
    carried = plain().weights[mapping[0][len(model.rest) :, 0]]
    rig = fit(type("Mesh", (), {"faces": faces}), vertices, mapping)
    assert carried[:, ARMS].sum(axis=1).max() > 0.9
    assert dense_weights(rig)[len(model.rest) :, ARMS].sum(axis=1).max() < 0.01


def test_an_eye_bone_turns_a_larger_eyeball_about_its_middle():
    source, target = human(3000, 0, pieces=("eyes",)), human(2500, 1, pieces=("eyes",))
    is_eye, own = ((model.piece == 1) & (model.rest[:, 0] > 0) for model in (source, target))
    center, bones = (
        (source.rest[is_eye].min(axis=0) + source.rest[is_eye].max(axis=0)) / 2,
        bones_of(SKELETON),
    )
    heads, tails = np.vstack([bones.heads, center]), np.vstack([bones.tails, center - (0, 0.03, 0)])
    frames = frames_toward(heads, tails, np.array([0.1, -0.3, 1]))
    bones = Bones(np.append(bones.parents, bone_index("Head")), heads, tails, frames)
    weights = np.column_stack([source.weights * ~is_eye[:, None], is_eye])
    vertices, moved_center = target.rest.copy(), np.add(center, (0.006, 0, -0.004))
    vertices[own] = moved_center + 1.3 * (vertices[own] - center)
    triangle, shares = SurfaceLocator(source.rest, source.faces).closest(vertices)
    skin = Skin.of(source.rest, source.faces, sparse.csr_array(weights))
    rig = fit_rig(bones, skin, polygons(vertices, target.faces), source.faces[triangle], shares)
    assert gaps(rig.bones.heads[-1], moved_center) < 1e-3
    assert np.array_equal(dense_weights(rig)[:, -1], own)


def test_a_hunched_body_stays_hunched_and_a_crouching_one_stands_up():
    bends = {"Spine2": (25, 0, 0), "Neck": (15, 0, 0), "Head": (-40, 0, 0)}
    bends |= {
        s + n: (a, 0, 0)
        for s in ("Left", "Right")
        for n, a in (("UpLeg", -50), ("Leg", 80), ("Foot", -30))
    }
    vertices = stocky().posed({PREFIX + name: turn for name, turn in bends.items()})
    rig = fit(stocky(), vertices)
    hips, head, hip, ankle = map(bone_index, ("Hips", "Head", "LeftUpLeg", "LeftFoot"))
    now, standing = rig.bones.heads, rig.neutral.heads
    assert (standing[head] - standing[hips]) == pytest.approx(now[head] - now[hips], abs=0.03)
    assert gaps(standing[hip], standing[ankle]) > 1.2 * gaps(now[hip], now[ankle])
    assert np.isfinite(moved(vertices, rig.unposing())).all()


def test_a_trial_names_the_joint_outside_the_tear_and_the_idle_bone():
    model, skeleton = plain(), plain().skeleton
    mesh, weights, heads = (
        polygons(model.rest, model.faces),
        model.weights.copy(),
        skeleton.heads.copy(),
    )
    assert try_rig(mesh, sparse.csr_array(weights), heads, skeleton.parents).confidence > 0.95
    knee, toes, hand = map(bone_index, ("LeftLeg", "RightToeBase", "LeftHand"))
    heads[knee, 1] -= 0.2
    weights[:, skeleton.parents[toes]] += weights[:, toes]
    weights[:, toes] = 0
    weights[(weights[:, bone_index("LeftUpLeg")] > 0.9) & (np.arange(len(weights)) % 4 == 0)] = (
        np.eye(len(heads))[hand]
    )
    trial = try_rig(mesh, sparse.csr_array(weights), heads, skeleton.parents)
    assert (trial.outside.tolist(), trial.idle.tolist()) == ([knee], [toes])
    assert trial.torn_at in (hand, bone_index("LeftUpLeg")) and trial.confidence < 0.5
