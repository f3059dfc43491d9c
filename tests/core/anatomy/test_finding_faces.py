"""Eyes, lips and loose parts, from shape alone."""

from dataclasses import replace

import numpy as np
import pytest
from lbo_match.anatomy.roles import Role
from lbo_match.geometry.raster import rasterize
from sample_characters import person
from sample_faces import avatar, bust, expressing, head_of
from sample_shapes import rest_mesh
from scipy.spatial.transform import Rotation

from benchmarks.faces import dressed

ROLES = {
    "upper teeth": Role.UPPER_TEETH,
    "lower teeth": Role.LOWER_TEETH,
    "mouth": Role.TONGUE,
    "worn": Role.APART,
}


def corner_misses(face, turn=None):
    """In distances between the eyes, as seen from the front."""
    vertices = face.vertices if turn is None else turn.apply(face.vertices)
    head = head_of(vertices, face.faces)
    rims = {
        name: each.rims(head.site.view.points).mean(axis=0) for name, each in head.openings.items()
    }
    found = {
        "left eye outer": rims["left eye"][-1],
        "left eye inner": rims["left eye"][0],
        "right eye outer": rims["right eye"][0],
        "left mouth corner": rims["mouth"][-1],
    }
    true = head.located(vertices[[face.landmarks[name] for name in found]])
    return np.linalg.norm((np.array(list(found.values())) - true)[:, :2], axis=1)


def test_a_raster_holds_the_nearer_triangle_and_its_weights():
    points = np.array([[0, 0, 0], [4, 0, 4], [0, 4, 0], [0, 0, 0.5], [2, 0, 0.5], [0, 2, 0.5]])
    raster = rasterize(points - (0.01, 0.01, 0), np.array([[0, 1, 2], [3, 4, 5]]), 4, 4)
    assert raster.face[[0, 2, 3], [1, 1, 3]].tolist() == [1, 0, -1]
    assert raster.weights[2, 1] == pytest.approx([0.25, 0.5, 0.25], abs=0.01)
    assert raster.height[2, 1] == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_the_corners_are_found_however_the_head_is_turned(seed):
    assert corner_misses(bust(seed), Rotation.random(random_state=seed)).max() < 0.12


@pytest.mark.parametrize(
    "keys",
    [{"jawOpen": 0.7}, {"eyeBlinkLeft": 0.6, "eyeBlinkRight": 0.6}, {"mouthSmileLeft": 1}],
    ids=str,
)
def test_the_corners_are_found_under_an_expression(keys):
    assert corner_misses(expressing(bust(0), **keys)).max() < 0.13


def test_a_hand_before_the_mouth_is_no_part_of_the_face():
    body = avatar(0)
    vertices = body.vertices.copy()
    is_hand = vertices[:, 0] > vertices[:, 0].max() - 0.1
    mouth = vertices[body.landmarks["left mouth corner"]]
    small_hand = (vertices[is_hand] - vertices[is_hand].mean(axis=0)) / 3
    vertices[is_hand] = small_hand + mouth - (0, 0.08, 0.01)
    head = head_of(vertices, body.faces)
    assert (head.roles[head.mesh.vertex_of_input[is_hand]] == Role.APART).all()
    assert corner_misses(replace(body, vertices=vertices)).max() < 0.12


def test_empty_sockets_are_eyes_too():
    assert corner_misses(bust(1).only(bust(1).has("skin"))).max() < 0.12


@pytest.mark.parametrize("seed", range(4))
def test_each_piece_gets_its_role_under_hair_and_glasses(seed):
    face = dressed(bust(seed), seed)
    head = head_of(face.vertices, face.faces)
    roles = head.roles[head.mesh.vertex_of_input]
    for label, role in ROLES.items():
        assert set(roles[face.has(label)]) == {role}
    is_left = face.vertices[:, 0] > 0
    assert set(roles[face.has("eye") & is_left]) == {Role.LEFT_EYE}
    assert set(roles[face.has("eye") & ~is_left]) == {Role.RIGHT_EYE}


def test_an_eyeball_that_was_merged_with_its_lid_is_still_an_eyeball():
    face = bust(0)
    eye, lid = np.flatnonzero(face.has("eye")), face.landmarks["left lower lid"]
    pinched = eye[np.linalg.norm(face.vertices[eye] - face.vertices[lid], axis=1).argmin()]
    head = head_of(face.vertices, np.where(face.faces == pinched, lid, face.faces))
    roles = head.roles[head.mesh.vertex_of_input]
    assert set(roles[eye[eye != pinched]]) == {Role.LEFT_EYE, Role.RIGHT_EYE}


def test_bodies_without_openings_have_no_face():
    assert head_of(person().rest, person().faces) is None
    assert head_of(rest_mesh().vertices, rest_mesh().faces) is None


def test_the_back_of_the_head_is_not_in_a_mouth_that_reaches_the_outline():
    face = avatar(0)
    _, y, z = ((face.vertices - face.at("left mouth corner")) / face.eye_span).T
    # Behind the corners, the jaw becomes narrower than the mouth, as under a muzzle.
    narrowing = 0.75 * (y / 0.05).clip(0, 1) * np.exp(-((z / 0.35) ** 4))
    vertices = face.vertices * (1 - np.outer(narrowing, [1, 0, 0]))
    head = head_of(vertices, face.faces)
    is_behind = head.site.view.points[:, 2] < -2
    assert head.inside.max() > 0.8
    assert (head.inside[is_behind] > 0).mean() < 0.1


def test_the_sides_of_the_lips_are_told_at_the_rims_and_fade_away_from_them():
    face = avatar(0)
    head = head_of(face.vertices, face.faces)
    sides, points = head.marks["mouth"][:, 0], head.site.view.points
    upper, lower = head.openings["mouth"].rims(sides)[:, 5:-5]
    assert upper.min() > 0.5 > -0.5 > lower.max()
    assert np.abs(sides[points[:, 1] > 0.3]).max() < 1e-3  # From the brows up.
