"""Different people, as artists build them. Their true skin weights tell how right a map is."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.findings import Code
from lbo_match.matcher import Matcher, Options
from lbo_match.progress import SILENT
from lbo_match.registration import misfit
from lbo_match.search import loop
from sample_characters import (
    CLOTHES,
    as_plates,
    fingers_right,
    mesh_of,
    misplaced,
    on_piece,
    person,
    prepared_person,
    without_hidden_skin,
)
from sample_shapes import moved, part_of, says, turned
from scipy.spatial import KDTree

DRESSED = (*CLOTHES, "eyes")
NONE = np.empty((0, 2), np.int64)


@cache
def dressed_pair():
    target = person(*DRESSED, "hair", "hat", seed=1, head=0.2, arms=1.1, legs=0.9, girth=1.1)
    found = match(prepared_person(*DRESSED), turned(mesh_of(target, "stride")))
    return found, person(*DRESSED), target


def test_dressed_people_of_other_builds_are_matched_and_trusted():
    assert misplaced(*dressed_pair()) < 0.06
    assert fingers_right(*dressed_pair()) > 0.9
    assert dressed_pair()[0].confidence > 0.5


@pytest.mark.parametrize("name", ["body", "eyes", "trousers", "shirt", "coat"])
def test_each_piece_reads_its_own_layer(name):
    found, source, target = dressed_pair()
    assert on_piece(source, name)[found.nearest_vertex[on_piece(target, name)]].mean() > 0.85


def test_hair_that_only_one_has_is_not_taken_for_eyes():
    found, source, target = dressed_pair()
    assert not on_piece(source, "eyes")[found.nearest_vertex[on_piece(target, "hair")]].any()


def test_a_coat_reads_whatever_is_outermost():
    source, target = person("shirt"), person("coat", seed=1, girth=1.2)
    landed = match(prepared_person("shirt"), moved(mesh_of(target), shift=5)).nearest_vertex
    x, _, z = abs(target.standard).T
    chest, cuffs = (x < 0.15) & (z > 1.1) & (z < 1.4), x > 0.55
    assert on_piece(source, "shirt")[landed[on_piece(target, "coat") & chest]].all()
    assert on_piece(source, "body")[landed[on_piece(target, "coat") & cuffs]].all()
    assert on_piece(source, "body")[landed[on_piece(target, "body")]].all()


def test_a_head_of_half_the_height():
    target = person(seed=1, head=0.5, arms=0.8, legs=0.6, girth=1.4)
    found = match(prepared_person(), turned(mesh_of(target, "A")))
    assert misplaced(found, person(), target) < 0.04
    assert found.confidence > 0.5


def test_a_sword_a_hat_and_a_tail_on_someone_who_faces_backward():
    target = without_hidden_skin(person("trousers", "shirt", "sword", "hat", "tail", seed=1))
    backward = Mesh(target.posed("A") * [-1, -1, 1] + 5, target.faces)
    found = match(prepared_person(), backward)
    assert misplaced(found, person(), target) < 0.07
    assert fingers_right(found, person(), target) > 0.9
    assert found.confidence > 0.5
    sword = found.transfer(person().rest)[on_piece(target, "sword")]
    tail = found.transfer(person().rest)[on_piece(target, "tail")]
    assert np.linalg.norm(tail - (0, 0.11, 0.95), axis=1).mean() < 0.12  # It stays on the rump.
    assert np.ptp(sword, axis=0).max() < 0.1  # It stays in the hand.


@pytest.mark.parametrize("gap", [0.1, 0.2, 0.3])
def test_a_robot_of_plates_in_another_pose(gap):
    robot = as_plates(person(), gap)
    posed = turned(mesh_of(robot, "stride"))
    # With one face more, its vertices are not simply taken in their order.
    found = match(mesh_of(robot), Mesh(posed.vertices, np.vstack([posed.faces, posed.faces[:1]])))
    assert misplaced(found, robot, robot) < 0.04


def hand(model, side, finger_scale):
    """Cut off at the wrist, with its fingers curled; and its vertices on the standard left hand."""
    standard = model.standard * [side, 1, 1]
    mesh, kept = part_of(mesh_of(model), standard[:, 0] > 0.7)
    beyond_palm = np.clip(standard[kept, :1] - 0.82, 0, None)
    shift = beyond_palm * [side * (finger_scale - 1), 0, 0] - beyond_palm**2 * [
        0,
        0,
        8 * finger_scale,
    ]
    return Mesh(mesh.vertices + shift, mesh.faces), standard[kept]


@pytest.mark.parametrize("side", [1, -1])
def test_a_palm_lands_on_a_palm_of_either_hand_until_the_sides_are_swapped(side):
    source, offered = hand(person(), 1, 0.9)
    target, wanted = hand(person(seed=1), side, 2.0)
    matcher = Matcher(prepare(source), prepare(turned(target)))
    found, swapped = (matcher.match(NONE, Options(mirrored=each), SILENT) for each in (False, True))
    assert says(found, Code.MIRRORED) == (side == -1)
    assert np.abs(found.transfer(offered) - wanted)[:, 2].mean() < 0.004
    assert swapped.mirrored
    assert (found.nearest_vertex != swapped.nearest_vertex).mean() > 0.8


def test_a_mirrored_pose_does_not_swap_the_sides(monkeypatch, steps):
    """The mirror image fits better here, so it must not win even if the search gets that far."""
    monkeypatch.setattr(
        loop, "TIERS", [tier._replace(is_needless=lambda _: False) for tier in loop.TIERS]
    )
    stride = mesh_of(person(seed=1), "stride")
    other_foot_first = Mesh(stride.vertices * [-1, 1, 1], stride.faces[:, ::-1])
    found = match(mesh_of(person(), "stride"), turned(other_foot_first))
    misses = found.transfer(person().standard) - person(seed=1).standard * [-1, 1, 1]
    assert "affine" in steps
    assert np.linalg.norm(misses, axis=1).mean() < 0.05


@pytest.mark.parametrize(
    ("build", "fit"),
    [({}, "rigid"), ({"head": 0.3, "arms": 1.3, "legs": 0.7, "girth": 1.5}, "affine")],
    ids=["one body", "unlike"],
)
def test_a_landmark_that_is_off_along_a_limb_moves_only_that_limb(build, fit, steps):
    target = person(seed=1, **build)
    matcher = Matcher(prepared_person(), prepare(turned(mesh_of(target, "stride"))))
    matcher.match(NONE, Options(), SILENT)
    on_shin = KDTree(person().standard).query((0.1, -0.05, 0.3))[1]
    on_thigh = KDTree(target.standard).query((0.1, -0.07, 0.62))[1]
    steps.clear()
    found = matcher.match(np.array([[on_shin, on_thigh]]), Options(), SILENT)
    assert found.nearest_vertex[on_thigh] == on_shin
    elsewhere = (target.standard[:, 0] < 0) | (target.standard[:, 2] > 1)
    misses = np.linalg.norm(found.transfer(person().standard) - target.standard, axis=1)
    assert misses[elsewhere].mean() < 0.04
    assert steps - {"guess"} == {fit}


def test_one_body_that_fits_loosely_grows_without_a_new_search(monkeypatch, steps):
    model = person(seed=1, legs=0.9, arms=1.1)
    target = prepare(turned(mesh_of(model)))

    def error(found):
        return np.linalg.norm(found.transfer(person().standard) - model.standard, axis=1).mean()

    rigid = match(prepared_person(), target)
    monkeypatch.setattr(misfit, "CLOSE_SCORE", -np.inf)
    grown = match(prepared_person(), target)
    assert "affine" not in steps
    assert error(grown) < error(rigid)
    assert grown.confidence > 0.9
    assert not grown.warnings
