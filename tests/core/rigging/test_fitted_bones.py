from dataclasses import replace

import numpy as np
import pytest
from lbo_match.demo.biped import SKELETON
from lbo_match.demo.biped_skeleton import bone_index
from lbo_match.rigging.bones import Bones, Chain, frames_toward, limb_bend, swings
from lbo_match.rigging.skin_samples import RiggingError
from rigged_bipeds import bones_of, dense_weights, fit, gaps, plain, stocky, true_map, twin
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

HIP, KNEE, ANKLE = map(bone_index, ("LeftUpLeg", "LeftLeg", "LeftFoot"))
TWINS = [
    SKELETON.names.index(name.replace("Left", "@").replace("Right", "Left").replace("@", "Right"))
    for name in SKELETON.names
]


def test_swings_turn_one_direction_to_another_even_its_opposite():
    before, after = np.array([[1.0, 0, 0], [0, 0, 2]]), np.array([[0, 3.0, 0], [0, 0, -1]])
    turns = swings(before, after)
    assert np.allclose(turns[0], [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    assert np.allclose(before[1] @ turns[1], [0, 0, -2])
    assert np.allclose(np.linalg.det(turns), 1)


@pytest.mark.parametrize("pose", ["T", "stride"])
def test_joints_land_in_another_build_at_any_place_and_size(pose):
    turn = 40 * Rotation.from_rotvec([0.4, -1, 2]).as_matrix()
    rig = fit(stocky(), stocky().posed(pose) @ turn + 500)
    misses = gaps(rig.bones.heads, stocky().skeleton.posed_heads(pose) @ turn + 500) / 40
    assert misses.mean() < 0.005
    assert misses.max() < 0.03


def test_rolls_follow_the_limbs_though_the_map_slides():
    """Every vertex is mapped as if it lay 1.5 cm away, which is 25 degrees around a forearm."""
    model = twin()
    slid = replace(model, standard=model.standard + 0.015 * np.sin(9 * model.standard[:, ::-1]))
    rig = fit(model, model.posed("stride"), true_map(slid))
    true = bones_of(SKELETON).frames @ SKELETON.pose_matrices("stride")[:, :3, :3].swapaxes(1, 2)
    angles = Rotation.from_matrix(rig.bones.frames @ true.swapaxes(1, 2)).magnitude()
    is_large = [not name[-1].isdigit() for name in SKELETON.names]
    assert np.degrees(angles[is_large]).max() < 10
    assert gaps(rig.bones.heads, SKELETON.posed_heads("stride"))[is_large].max() < 0.005


def test_a_patch_that_maps_to_the_wrong_limb_moves_no_joint_and_is_mended():
    model = stocky()
    corners, barycentric = true_map(model)
    patch = gaps(model.standard, (0.16, -0.02, 0.55)) < 0.07
    corners[patch] = KDTree(plain().rest).query((-0.5, 0, 1.48))[1]
    rig = fit(model, model.posed("stride"), (corners, barycentric))
    assert patch.sum() > 8
    assert gaps(rig.bones.heads, model.skeleton.posed_heads("stride")).max() < 0.03
    assert dense_weights(rig)[patch][:, [HIP, KNEE]].sum(axis=1).min() > 0.99


def test_fingers_that_the_map_never_reaches_follow_the_hand():
    model = stocky()
    mitten = np.minimum(model.standard, (0.79, 9, 9))
    rig = fit(model, model.posed("stride"), true_map(replace(model, standard=mitten)))
    wrist, tip = bone_index("LeftHand"), bone_index("LeftHandMiddle3")
    true = model.skeleton.posed_heads("stride")
    assert gaps(rig.bones.heads[tip], true[tip]) < gaps(true[tip], true[wrist]) / 2


def test_a_symmetric_target_gets_a_symmetric_rig_from_a_lopsided_map():
    model = stocky()
    lopsided = model.standard + np.outer(model.standard[:, 0] > 0.05, (0, 0, 0.03))
    rig = fit(model, model.posed("A"), true_map(replace(model, standard=lopsided)))
    for ends in rig.bones.heads, rig.bones.tails:
        assert gaps(ends[TWINS] * (-1, 1, 1), ends).max() < 1e-9


def test_a_map_that_swaps_sides_still_gives_a_left_arm_on_the_left():
    model = stocky()
    rig = fit(model, model.rest, true_map(replace(model, standard=model.standard * (-1, 1, 1))))
    assert gaps(rig.bones.heads, model.skeleton.heads).max() < 0.03


@pytest.fixture(scope="module")
def with_controls():
    """A root on the ground, and an IK target, a pole and a twist bone for the left leg."""
    hip, knee, ankle = SKELETON.heads[[HIP, KNEE, ANKLE]]
    pole = knee + 0.4 * limb_bend(np.array([hip, knee, ankle])) / 0.035
    heads = np.vstack([SKELETON.heads, ankle, pole, (hip + knee) / 2])
    tails = np.vstack([SKELETON.tails, np.add(ankle, (0, 0.2, 0)), np.add(pole, 0.05), knee])
    frames = frames_toward(heads, tails, np.broadcast_to((0.1, -0.3, 1), heads.shape))
    parents = np.append(SKELETON.parents, [-1, -1, HIP])
    return Bones(parents, heads, tails, frames, (Chain(HIP, KNEE, len(heads) - 2),))


def test_controls_sit_on_their_joints_and_the_pole_before_the_knee(with_controls):
    bones = fit(stocky(), stocky().posed("stride"), bones=with_controls).bones
    hip, knee, ankle = bones.heads[[HIP, KNEE, ANKLE]]
    goal, pole, twist = bones.heads[-3:]
    assert np.allclose(goal, ankle)
    assert np.allclose(twist, (hip + knee) / 2)
    assert np.linalg.det([knee - hip, ankle - hip, pole - hip]) == pytest.approx(0, abs=1e-9)
    assert (pole - knee) @ limb_bend(np.array([hip, knee, ankle])) > 0


def test_a_knee_that_the_target_has_bent_slightly_back_still_folds_forward(with_controls):
    bent_back = {"mixamorig:LeftUpLeg": (10, 0, 0), "mixamorig:LeftLeg": (-20, 0, 0)}
    assert limb_bend(stocky().skeleton.posed_heads(bent_back)[[HIP, KNEE, ANKLE]])[1] > 0
    bones = fit(stocky(), stocky().posed(bent_back), bones=with_controls).bones
    assert limb_bend(bones.heads[[HIP, KNEE, ANKLE]])[1] < -0.009


def test_a_source_without_weights_is_refused(monkeypatch):
    bare = replace(plain(), weights=0 * plain().weights)
    monkeypatch.setattr("rigged_bipeds.plain", lambda: bare)
    with pytest.raises(RiggingError, match="no weights"):
        fit(twin(), twin().rest)


def test_a_map_that_leaves_the_shins_out_still_puts_knees_and_ankles_in_the_legs():
    """All of each leg is mapped to its upper 60%, so the map alone misses the ankles by 0.53."""
    model = twin()
    squeezed, hip = model.standard.copy(), SKELETON.heads[HIP, 2]
    squeezed[:, 2] += 0.4 * np.maximum(hip - squeezed[:, 2], 0)
    rig = fit(model, model.rest, true_map(replace(model, standard=squeezed)))
    assert gaps(rig.bones.heads, SKELETON.heads)[[KNEE, ANKLE]].max() < 0.15
    calf = gaps(model.rest, SKELETON.heads[[KNEE, ANKLE]].T @ (0.6, 0.4)).argmin()
    assert dense_weights(rig)[calf, KNEE] > 0.5


def test_a_knee_stays_in_place_though_the_map_slides_along_the_leg_there():
    model = stocky()
    slid, knee = model.standard.copy(), model.skeleton.heads[KNEE]
    slid[:, 2] += 0.06 * np.exp(-(((slid[:, 2] - SKELETON.heads[KNEE, 2]) / 0.12) ** 2))
    rig = fit(model, model.rest, true_map(replace(model, standard=slid)))
    assert gaps(rig.bones.heads[KNEE], knee) < 0.02  # The skin around it says 0.03.


def test_a_map_that_spirals_around_a_straight_leg_and_back_does_not_twist_its_bones():
    model, knee = stocky(), SKELETON.heads[KNEE]
    on_leg = model.standard[:, 0] > 0.02
    angles = on_leg * 0.9 * np.exp(-(((model.standard[:, 2] - knee[2]) / 0.28) ** 4))
    spiral = knee + Rotation.from_rotvec(np.outer(angles, (0, 0, 1))).apply(model.standard - knee)
    frames = fit(model, model.rest, true_map(replace(model, standard=spiral))).bones.frames
    turns = (frames @ bones_of(SKELETON).frames.swapaxes(1, 2))[[HIP, KNEE]]
    assert np.degrees(Rotation.from_matrix(turns).magnitude()).max() < 10  # The skin says 37.


def test_fingers_go_along_with_a_wrist_that_the_map_left_beyond_the_arm():
    """All of the arm is mapped to its upper 60%, so the map alone misses the knuckle by 0.37."""
    model, knuckle = twin(), bone_index("LeftHandMiddle1")
    squeezed, shoulder = model.standard.copy(), SKELETON.heads[bone_index("LeftArm"), 0]
    squeezed[:, 0] -= 0.4 * np.maximum(squeezed[:, 0] - shoulder, 0)
    rig = fit(model, model.rest, true_map(replace(model, standard=squeezed)))
    assert gaps(rig.bones.heads, SKELETON.heads)[knuckle] < 0.1
