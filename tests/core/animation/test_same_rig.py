from dataclasses import replace

import numpy as np
import pytest
from lbo_match.animation.rig import Pose, Rig
from lbo_match.animation.same_rig import SameRig
from lbo_match.animation.scope import Keyed, Use
from lbo_match.demo import creature
from lbo_match.demo.biped import SKELETON
from lbo_match.demo.biped_skeleton import PREFIX, bone_index
from lbo_match.demo.gait import BIPED_WALK
from lbo_match.demo.skeleton import skinned
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import affine, moved
from lbo_match.rigging.rig_fit import fit_rig
from lbo_match.rigging.unposing import rigid_blend
from rigged_bipeds import bones_of, fit, gaps, polygons, stocky, true_map, twin
from scipy import sparse
from scipy.spatial.transform import Rotation

WALK = BIPED_WALK.motions(SKELETON)


def plain_rig(bones):
    flags = np.ones(len(bones), bool)
    return Rig(bones, SKELETON.names, flags, ~flags)


def pose_of(bones, motions):
    rest = Pose.rest(len(motions), len(bones))
    return plain_rig(bones).posed(rest, dict(enumerate(motions.transpose(1, 0, 3, 2))))


def retarget(rig, pose):
    keyed = Keyed(np.ones((len(rig.bones), 3), bool), False, Use.ALONE)
    same = SameRig(rig, plain_rig(rig.tree.armature), is_free=True)
    return same.posed(np.arange(len(pose.turns), dtype=float), pose, keyed)


def skinning_matrices(bones, pose):
    return plain_rig(bones).skinning(pose)


def walking(rig, vertices, motions=WALK):
    """(frames, n, 3)"""
    pose = retarget(rig, pose_of(rig.tree.armature, motions))
    matrices = rig.stance.unposing @ skinning_matrices(rig.neutral, pose)[:, rig.tree.members]
    return np.array([skinned(vertices, rig.weights, each.swapaxes(1, 2)) for each in matrices])


def test_a_half_turned_vertex_stays_on_its_circle():
    quarter = Rotation.from_euler("z", 90, degrees=True).as_matrix().T
    pivot = np.array([1.0, 0, 0])
    matrices = affine(
        np.array([np.eye(3), quarter]), np.array([0 * pivot, pivot - pivot @ quarter])
    )
    blend = rigid_blend(matrices, np.array([-1, 0]), sparse.csr_array([[0.5, 0.5]]))
    assert np.allclose(moved(np.array([[2.0, 0, 0]]), blend), [1 + 0.5**0.5, 0.5**0.5, 0])


def test_unposing_gives_back_another_build_in_the_source_s_rest_pose():
    rig = fit(stocky(), stocky().posed("stride"))
    assert gaps(moved(stocky().posed("stride"), rig.unposing()), stocky().rest).mean() < 0.03
    limbs = [bone_index(name) for name in ("LeftArm", "RightForeArm", "LeftUpLeg", "RightLeg")]
    assert np.allclose(rig.neutral.frames[limbs], rig.tree.armature.frames[limbs], atol=0.06)


def test_the_same_body_frozen_mid_stride_walks_as_the_source_does():
    model = twin()
    frozen = skinned(model.rest, model.weights, WALK[3])
    true = np.array([skinned(model.rest, model.weights, each) for each in WALK])
    assert gaps(walking(fit(model, frozen), frozen), true).mean() < 0.004


def test_short_legs_take_short_steps_and_keep_to_the_ground_in_their_own_heading():
    east = Rotation.from_euler("z", 90, degrees=True).as_matrix().T
    vertices = 2 * stocky().posed("A") @ east + (5, 0, 1)
    rig = fit(stocky(), vertices)
    frames = walking(rig, vertices)
    legs = 2 * stocky().skeleton.heads[bone_index("LeftUpLeg"), 2] / 0.93
    assert np.allclose(
        (frames[-1] - frames[0]).mean(axis=0), (1.1 * legs, 0, 0), rtol=0.03, atol=1e-3
    )
    assert np.allclose(frames[..., 2].min(axis=1), 1, atol=0.01)
    ball = gaps(stocky().standard, (0.125, -0.1, 0)).argmin()
    assert gaps(frames[:9, ball], frames[0, ball]).max() < 0.05 * 1.1 * legs
    assert gaps(frames[:9, ball, :2], frames[0, ball, :2]).max() < 0.005 * 1.1 * legs


def test_a_planted_foot_does_not_slide_under_a_short_thigh():
    """With the source's rotations alone it slides by 12% of the stride."""
    vertices = twin().rest.copy()
    vertices[:, 2] = np.interp(vertices[:, 2], (0, 0.1, 0.5, 0.93, 2), (0, 0.1, 0.68, 0.93, 2))
    rig, toes = fit(twin(), vertices), bone_index("LeftToeBase")
    walk = pose_of(rig.tree.armature, WALK)
    pose = retarget(rig, walk)
    path = moved(rig.neutral.heads[toes], skinning_matrices(rig.neutral, pose)[:, toes])
    assert gaps(path[:17, :2], path[0, :2]).max() < 0.005
    assert np.allclose(pose.locations[:, 1:], walk.locations[:, 1:]), (
        "No bone has come off its joint"
    )
    at_rest = Pose.rest(1, len(rig.bones))
    assert np.allclose(retarget(rig, at_rest).bases(), at_rest.bases())


def test_long_feet_on_short_legs_neither_sink_nor_hover():
    vertices = stocky().rest.copy()
    vertices[:, 1] *= np.interp(vertices[:, 2], (0.08, 0.14), (2, 1))
    lowest = walking(fit(stocky(), vertices), vertices)[..., 2].min(axis=1)
    assert np.abs(lowest - vertices[:, 2].min()).max() < 0.005


def test_one_who_sits_on_the_floor_does_so_with_a_longer_shin_too():
    bends = {"UpLeg": (-135, 0, 0), "Leg": (80, 0, 0), "Foot": (55, 0, 0)}
    pose = {
        PREFIX + side + bone: turn for bone, turn in bends.items() for side in ("Left", "Right")
    }
    sitting = SKELETON.pose_matrices(pose)
    is_seat = np.abs(twin().rest - (0, 0.05, 0.9)).max(axis=1) < 0.15
    sitting[:, 2, 3] -= skinned(twin().rest, twin().weights, sitting)[is_seat, 2].min()
    vertices = twin().rest.copy()
    vertices[:, 2] = np.interp(vertices[:, 2], (0, 0.1, 0.5, 2), (0, 0.1, 0.75, 2.25))
    heights = walking(fit(twin(), vertices), vertices, sitting[None])[0, :, 2]
    assert heights[is_seat].min() < 0.02 and heights.min() > -0.03


def test_a_foot_that_hangs_from_no_leg_stays_on_a_shorter_one():
    foot, shin = bone_index("LeftFoot"), bone_index("LeftLeg")
    parents = SKELETON.parents.copy()
    parents[foot] = -1
    rig = fit(stocky(), stocky().rest, bones=replace(bones_of(SKELETON), parents=parents))
    pose = retarget(rig, pose_of(rig.tree.armature, WALK))
    matrices, ankle = skinning_matrices(rig.neutral, pose), rig.neutral.heads[foot]
    assert np.allclose(moved(ankle, matrices[:, foot]), moved(ankle, matrices[:, shin]))


def test_the_walk_plants_each_foot():
    ball = SKELETON.heads[bone_index("LeftToeBase")]
    path = moved(ball, WALK[:, bone_index("LeftFoot")].swapaxes(1, 2))
    assert gaps(path[:17], path[0]).max() < 0.002
    assert path[:, 2].max() == pytest.approx(ball[2] + BIPED_WALK.lift, abs=0.005)
    assert np.allclose(path[-1] - path[0], (0, -1.1, 0))


def test_an_animal_on_all_fours_keeps_its_own_straighter_legs():
    source, model = creature.creature(2000), creature.creature(4000, 1)
    vertices = model.rest.copy()
    vertices[:, 1] += (vertices[:, 1] > 0) * np.interp(
        vertices[:, 2], (0.14, 0.5, 0.7), (0, 0.15, 0)
    )
    vertices[:, 2] *= 1.3
    triangle, barycentric = SurfaceLocator(source.rest, source.faces).closest(model.rest)
    skin = Skin.of(source.rest, source.faces, sparse.csr_array(source.weights))
    target = polygons(vertices, model.faces)
    rig = fit_rig(bones_of(creature.SKELETON), skin, target, source.faces[triangle], barycentric)
    on_legs = model.rest[:, 2] < 0.5
    assert np.ptp((moved(vertices, rig.unposing()) - vertices)[on_legs], axis=0).max() < 1e-6


def test_a_flat_foot_stays_flat_though_the_map_tilts_it():
    model, foot = stocky(), bone_index("LeftFoot")
    ankle, tilted = SKELETON.heads[foot], model.standard.copy()
    rows = (tilted[:, 0] > 0) & (tilted[:, 2] < 0.1)
    tilted[rows] = ankle + Rotation.from_euler("x", 20, degrees=True).apply(tilted[rows] - ankle)
    rig = fit(model, model.rest, true_map(replace(model, standard=tilted)))
    assert rig.stance.unposing[list(rig.tree.members).index(foot), 2, 2] == pytest.approx(1)
