"""A person whose arms have grown to the body, as a voxel remesh leaves them."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match
from lbo_match.demo.biped_skeleton import PREFIX, SKELETON
from lbo_match.demo.skeleton import skinned
from lbo_match.findings import Code
from lbo_match.scans.center_lines import CenterLine, Cloud, threaded
from lbo_match.surface.skin import outer_skin
from sample_characters import PART, grouped, person, prepared_person
from sample_shapes import says, turned
from scipy.spatial import KDTree

POSES = {
    "arms at the sides": {"LeftArm": (0, 89, 0), "RightArm": (0, -89, 0)},
    "hands together": {
        "LeftArm": (0, 0, -75),
        "LeftForeArm": (0, 0, -42),
        "RightArm": (0, 0, 75),
        "RightForeArm": (0, 0, 42),
    },
}


@cache
def remeshed(pose):
    """The skin, and for each of its vertices the nearest of the person's."""
    turns = {PREFIX + bone: turn for bone, turn in POSES[pose].items()}
    matrices = SKELETON.pose_matrices(turns)
    posed = skinned(person().rest, person().weights, matrices)
    vertices, faces = outer_skin(posed / 1.3, person().faces)
    return Mesh(vertices, faces), KDTree(posed / 1.3).query(vertices)[1]


def share_on_own_limb(found, truth, among):
    parts = (person().weights @ grouped(PART)).argmax(axis=1)
    slips = np.linalg.norm(found.transfer(person().rest) - person().rest[truth], axis=1)
    return ((parts[found.nearest_vertex] == parts[truth]) | (slips < 0.06))[among].mean()


def test_arms_that_are_fused_to_the_sides_stay_arms():
    """However the skin is turned, though in a few turns its back fits nearly as its front does."""
    skin, truth = remeshed("arms at the sides")
    outward = abs(person().rest[truth, 0])
    on_arm = (outward > 0.3) & (outward < 0.7)  # The hands have sunk into the thighs.
    matches = [match(prepared_person(), turned(skin, seed)) for seed in range(7)]
    for found in matches:
        assert share_on_own_limb(found, truth, on_arm) > 0.85
        assert share_on_own_limb(found, truth, outward < 0.3) > 0.95
        assert found.confidence > 0.5 or says(found, Code.AMBIGUOUS_PART)
    assert np.median([found.confidence for found in matches]) > 0.5


def test_landmarks_on_two_hands_that_touch_are_met():
    skin, truth = remeshed("hands together")
    target, x = turned(skin), person().rest[truth, 0]
    left, right = np.flatnonzero(x > 0.7), np.flatnonzero(x < -0.7)
    gaps, nearest = KDTree(target.vertices[right]).query(target.vertices[left])
    assert gaps.min() < 0.01
    marked = left[gaps.argmin()], right[nearest[gaps.argmin()]]
    found = match(prepared_person(), target, landmarks=[(truth[i], i) for i in marked])
    assert (found.nearest_vertex[list(marked)] == truth[list(marked)]).all()
    assert share_on_own_limb(found, truth, abs(x) > 0.3) > 0.9
    assert found.confidence > 0.5


def test_a_center_line_follows_half_a_tube_around_a_corner():
    along, angle = (each.ravel() for each in np.mgrid[0:0.42:0.005, 0 : np.pi : 0.2])
    is_bent = (along > 0.24)[:, None]
    centers = np.column_stack([np.minimum(along, 0.24), np.maximum(along - 0.24, 0), 0 * along])
    normals = np.where(is_bent, [1, 0, 0], [0, 1, 0]) * np.cos(angle)[:, None]
    normals[:, 2] = np.sin(angle)
    cloud = Cloud(centers + 0.03 * normals, normals, np.full(len(along), 0.005 * 0.2 * 0.03))
    stations = np.arange(7) * 0.06
    line = CenterLine(np.outer(stations, [0, 0, 1]), np.full(7, 0.03), stations[::-1])
    path = threaded(line, np.zeros(3), cloud, toll=0.1).nodes
    assert path[[4, 6]] == pytest.approx(np.array([[0.24, 0, 0], [0.24, 0.12, 0]]), abs=0.025)
