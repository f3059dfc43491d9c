"""Faces at their own scale: the map, the verdict, and the expressions that cross it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from lbo_match import Match, match
from lbo_match.findings import Code, finding_of
from sample_faces import avatar, bust, carrier_of, mesh_of
from sample_shapes import posed_mesh

from benchmarks.face_measures import eye_in_sight, failed_checks, measure
from benchmarks.faces import dressed


@cache
def matched(kind):
    source, target = {
        "bodies": lambda: (avatar(0), avatar(1)),
        "dressed": lambda: (dressed(avatar(2), 0), dressed(bust(3), 1)),
        "busts": lambda: (bust(0), bust(2)),
    }[kind]()
    found = match(mesh_of(source), mesh_of(target, 2))
    return source, target, found, carrier_of(source, target, found)


@pytest.mark.parametrize("kind", ["bodies", "dressed", "busts"])
def test_expressions_are_fit_to_ship(kind):
    source, target, found, carrier = matched(kind)
    keys = {name: carrier.offsets(offsets) for name, offsets in source.keys.items()}
    assert failed_checks(measure(source, target, keys, found.transfer(source.vertices))) == []
    assert min(found.confidence, found.parts["face"]) > 0.75


def test_eyes_and_teeth_land_on_their_own_kind():
    source, target, found, _ = matched("dressed")
    is_loose = ~target.has("skin", "worn")
    assert np.array_equal(found.transfer(source.labels)[is_loose], target.labels[is_loose])


def test_an_eyeball_turns_about_its_own_center():
    source, target, _, carrier = matched("bodies")
    is_eye = target.has("eye") & (target.vertices[:, 0] > 0)
    moved = carrier.offsets(source.keys["eyeLookOutLeft"])[is_eye]
    true = target.keys["eyeLookOutLeft"][is_eye]
    assert np.abs(moved - true).max() < 0.25 * np.abs(true).max()


def test_a_tongue_comes_out_without_the_teeth():
    source, target, _, carrier = matched("bodies")
    travel = np.linalg.norm(carrier.offsets(source.keys["tongueOut"]), axis=1)
    true = np.linalg.norm(target.keys["tongueOut"], axis=1)
    for label in "mouth", "lower teeth", "upper teeth":
        own = target.has(label)
        assert travel[own].max() == pytest.approx(true[own].max(), abs=0.003, rel=0.3)


def test_teeth_follow_the_jaw_of_a_source_that_has_none():
    source, target = bust(0).only(bust(0).has("skin")), bust(2)
    carrier = carrier_of(source, target, match(mesh_of(source), mesh_of(target, 2)))
    jaw, true = carrier.offsets(source.keys["jawOpen"]), target.keys["jawOpen"]
    lower = target.has("lower teeth")
    assert jaw[lower, 2].mean() == pytest.approx(true[lower, 2].mean(), rel=0.35)
    assert not jaw[target.has("upper teeth", "eye")].any()


def test_swapped_sides_blink_with_the_other_eye():
    source, target = bust(0), bust(2)
    found = match(mesh_of(source), mesh_of(target, 2), mirrored=True)
    blink = carrier_of(source, target, found).offsets(source.keys["eyeBlinkRight"])
    assert eye_in_sight(target, blink) < 0.1 * eye_in_sight(target, 0 * blink)


def test_a_key_that_enlarges_the_head_takes_the_hair_along():
    source, target, _, carrier = matched("dressed")
    is_head = np.clip((source.vertices[:, 2:] - source.center[2] + 0.2) / 0.1, 0, 1)
    swell = 0.2 * is_head * (source.vertices - source.center)
    assert not carrier.keys.is_expression(swell)
    assert np.linalg.norm(carrier.offsets(swell)[target.has("worn")], axis=1).mean() > 0.005


def test_a_bust_keeps_its_hair_on_the_head_of_a_whole_body():
    source, target, found, _ = matched("dressed")
    landed = found.transfer(source.vertices) - source.center
    misses = np.linalg.norm(landed - (target.vertices - target.center), axis=1)
    assert np.median(misses[target.has("worn")]) < 0.04


def test_landmarks_steer_the_face_and_leave_the_body_alone():
    source, target, free, _ = matched("bodies")
    tip, beside = source.landmarks["nose"], source.at("nose") + np.array([0.008, 0.004, 0])
    goal = np.linalg.norm(source.vertices - beside, axis=1).argmin()
    steered = match(mesh_of(source), mesh_of(target, 2), landmarks=[(goal, tip)])
    shifts = (steered.transfer(source.vertices) - free.transfer(source.vertices))[:, 0]
    apart = np.linalg.norm(target.vertices - target.vertices[tip], axis=1)
    assert np.median(shifts[apart < 0.004]) > 0.002
    assert not shifts[apart > 0.3].any()
    assert steered.confidence == free.confidence


def test_a_face_that_is_unlike_the_other_is_doubted_and_the_body_is_not():
    source, target = avatar(0), avatar(1)
    random = np.random.default_rng(0)
    nearness = np.exp(-np.sum((target.vertices - target.center) ** 2, axis=1) / 0.08**2)
    ridges = 0.012 * np.sin(target.vertices[:, [0, 2]] @ random.normal(0, 350, (2, 3))).sum(axis=1)
    gnarled = replace(target, vertices=target.vertices + np.outer(nearness * ridges, (0, 1, 0)))
    found = match(mesh_of(source), mesh_of(gnarled, 2))
    assert found.parts["face"] < 0.5 < found.confidence
    assert Code.FACE in [finding_of(each).code for each in found.warnings]
    assert found.vertex_confidence[found.vertex_part == 0].max() < 0.5


def test_the_parts_are_saved_with_the_map(tmp_path):
    found = matched("bodies")[2]
    found.save(tmp_path / "map.npz")
    loaded = Match.load(tmp_path / "map.npz")
    assert loaded.parts == found.parts and "face" in found.parts
    assert np.array_equal(loaded.vertex_part, found.vertex_part)


def test_a_face_on_a_body_that_has_none_is_never_trusted():
    found = match(mesh_of(bust(0)), posed_mesh())
    assert found.parts.get("face", 0) < 0.5
    assert found.confidence < 0.5
