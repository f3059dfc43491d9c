"""Shape keys between faces of other proportions, and from a head to a body."""

import numpy as np
import pytest
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.triangles import area_vectors
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.polygons import from_triangles
from sample_faces import bust
from sample_shapes import grid_faces, sheet


def carrier(source, target, places, grip=None):
    triangle, barycentric = SurfaceLocator(source.vertices, source.triangles).closest(places)
    return Carrier(source, target, triangle, source.triangles[triangle], barycentric, grip=grip)


def eye(rings, sides, opening):
    """The skin around an opening of that half height. The first ring is the rim of the lids."""
    out, angle = np.meshgrid(
        np.linspace(0, 1, rings), np.linspace(0, 2 * np.pi, sides), indexing="ij"
    )
    x, y = (1 + 2 * out) * np.cos(angle), (opening + (3 - opening) * out) * np.sin(angle)
    vertices = np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()])
    return from_triangles(vertices, grid_faces(rings, sides)), out.ravel()


@pytest.mark.parametrize("opening", [0.15, 0.7])
def test_a_blink_closes_an_eye_of_another_height(opening):
    (source, out), (target, target_out) = eye(12, 41, 0.35), eye(15, 53, opening)
    rim = np.tile(source.vertices[:41, 1], 12)
    blink = np.outer(-2 * np.maximum(rim, 0) * np.clip(1 - 2 * out, 0, 1), (0, 1, 0))
    closed = target.vertices + carrier(source, target, eye(15, 53, 0.35)[0].vertices).offsets(blink)
    upper, lower = closed[1:26], closed[51:26:-1]
    assert np.linalg.norm(upper - lower, axis=1).max() < 0.1 * 2 * opening
    assert np.allclose(closed[target_out > 0.7], target.vertices[target_out > 0.7])


@pytest.mark.parametrize(("width", "opening"), [(1.4, 0.2), (0.8, 0.6)])
def test_a_jaw_closes_a_mouth_of_other_proportions(width, opening):
    (source, out), (target, _) = eye(12, 41, 0.35), eye(15, 53, opening)
    target = from_triangles(target.vertices * (width, 1, 1), target.triangles)
    lower_lip = np.minimum(np.tile(source.vertices[:41, 1], 12), 0)
    jaw = np.outer(-2 * lower_lip * (1 - out / 2), (0, 1, 0))  # The chin comes along.
    closed = target.vertices + carrier(source, target, eye(15, 53, 0.35)[0].vertices).offsets(jaw)
    assert np.abs(closed[1:26, 1] - closed[51:26:-1, 1]).max() < 0.1 * 2 * opening
    assert np.abs(closed[1:26] - target.vertices[1:26]).max() < 0.05 * opening


def test_a_key_keeps_its_strength_on_a_target_far_larger_than_the_source():
    head, body = sheet(12), sheet(90)
    places = body.vertices * 12
    across = carrier(
        from_triangles(head.vertices, head.faces), from_triangles(places, body.faces), places
    )
    offsets = across.offsets(np.tile([0, 0, 1.0], (144, 1)))
    assert np.abs(offsets[(places < 0.6).all(axis=1), 2]) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_a_poor_map_gives_a_key_without_spikes_or_crumples(noise):
    flat = sheet(40)
    mesh = from_triangles(flat.vertices, flat.faces)
    places = flat.vertices + np.random.default_rng(0).normal(0, noise, flat.vertices.shape)
    bump = np.exp(-np.sum((flat.vertices[:, :2] - 0.5) ** 2, axis=1) / 0.2**2)
    offsets = carrier(mesh, mesh, places).offsets(np.outer(bump, (0.1, 0, 0.1)))
    assert 0.01 < np.linalg.norm(offsets, axis=1).max() < 1.5 * np.hypot(0.1, 0.1)
    rest, keyed = (area_vectors(flat.vertices + each, flat.faces) for each in (0, offsets))
    assert np.mean(np.sum(rest * keyed, axis=1) < 0) < 0.005


def test_a_key_that_enlarges_the_sockets_enlarges_worn_eyeballs_and_a_blink_leaves_them():
    face = bust(0)
    parts = (face.only(face.has(label)) for label in ("skin", "eye"))
    skin, eyes = (from_triangles(part.vertices, part.faces) for part in parts)
    worn = carrier(skin, eyes, eyes.vertices, grip=np.ones(len(eyes.vertices)))
    center = eyes.vertices[eyes.vertices[:, 0] > 0].mean(axis=0)

    def swell(points):
        return 0.25 * (points - center) * (np.linalg.norm(points - center, axis=1) < 0.03)[:, None]

    assert worn.offsets(swell(skin.vertices)) == pytest.approx(swell(eyes.vertices), abs=2e-4)
    assert np.abs(worn.offsets(face.keys["eyeBlinkLeft"][face.has("skin")])).max() < 0.002
