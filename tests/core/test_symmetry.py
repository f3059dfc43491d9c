"""A shape's own symmetry, and the data that is carried across it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, MeshError, find_symmetry, prepare
from lbo_match.demo.capsules import capsule_distances
from lbo_match.demo.contour import contour
from lbo_match.intrinsic_symmetry import NONE, _confidence, _missed_exchanges, sides
from lbo_match.shape.mirror_image import MIRROR
from lbo_match.transfer.side_names import named_side, twin_name
from sample_characters import person
from sample_faces import avatar
from scipy.spatial import KDTree


@cache
def striding():
    model = person()
    shape = prepare(Mesh(model.posed("stride"), model.faces))
    return model, shape, find_symmetry(shape)


def test_twins_are_found_in_a_stride_on_unlike_topology():
    model, _, found = striding()
    gaps = np.linalg.norm(found.transfer(model.rest) - model.rest * MIRROR, axis=1)
    assert gaps.mean() < 0.012 and gaps.max() < 0.15 and found.confidence > 0.8
    assert set(found.eigenfunctions.signs) == {1, -1}


def test_each_vertex_is_on_its_own_side():
    model, shape, found = striding()
    is_clear = np.abs(model.rest[:, 0]) > 0.03
    agreement = np.sign(sides(shape, found) * model.rest[:, 0])[is_clear]
    assert abs(agreement.mean()) > 0.995


def test_legs_that_a_map_leaves_in_place_are_offered_as_twins():
    model, shape, found = striding()
    assert _missed_exchanges(shape, found) == []
    own = np.where(model.rest[:, 2:] < 0.8, model.rest, model.rest * MIRROR)
    corners = KDTree(model.rest).query(own)[1][:, None].repeat(3, axis=1)
    (hints,) = _missed_exchanges(shape, type(found)(**vars(found) | {"corners": corners}))
    twins, tips = model.rest[hints.T]
    assert len(hints) == 4 and np.abs(twins - tips * MIRROR).max() < 0.15


def test_a_mesh_that_was_modeled_symmetric_gets_its_very_twins():
    body = avatar(0)
    body = body.only(body.has("skin", "eye"))
    vertices = np.where(body.vertices[:, :1] < 0, np.nan, body.vertices)
    half = body.faces[~np.isnan(vertices[body.faces, 0]).any(axis=1)]
    both = np.vstack([body.vertices, body.vertices * MIRROR])
    found = find_symmetry(Mesh(both, np.vstack([half, half[:, ::-1] + len(vertices)])))
    used = np.unique(half)
    assert np.allclose(found.transfer(both)[used], both[used] * MIRROR, atol=1e-6)
    assert found.confidence == 1


def test_a_trusted_exchange_of_limbs_is_only_doubted_where_one_side_is_stretched():
    model, _, found = striding()
    stout = model.rest * np.where(model.rest[:, :1] > 0, (1.5, 1.5, 1), 1)
    shape = prepare(Mesh(stout, model.faces))
    assert NONE <= _confidence(shape, found) < 0.5
    assert _confidence(shape, replace(found, confidence=0.3)) < NONE


@pytest.mark.parametrize("seed", [10, 11])
def test_a_lopsided_shape_is_refused(seed):
    random = np.random.default_rng(seed)
    starts, ends = (
        np.column_stack([spread * random.normal(size=(5, 3)), random.uniform(*radii, 5)])
        for spread, radii in ((0.15, (0.12, 0.25)), (0.5, (0.05, 0.15)))
    )
    axes = [np.arange(-2, 2, 0.05)] * 3
    shape = contour(lambda points: capsule_distances(points, starts, ends).min(axis=1), axes)
    with pytest.raises(MeshError, match="no two like sides"):
        find_symmetry(Mesh(*shape))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("arm.L", "arm.R"),
        ("DEF-arm.L.001", "DEF-arm.R.001"),
        ("calf_l", "calf_r"),
        ("l_hand", "r_hand"),
        ("Bip01 L Hand", "Bip01 R Hand"),
        ("mixamorig:LeftArm", "mixamorig:RightArm"),
        ("eyeBlinkLeft", "eyeBlinkRight"),
        ("lThigh", "rThigh"),
        ("blinkL", "blinkR"),
        ("EYE_LEFT", "EYE_RIGHT"),
        ("leftLeg", "rightLeg"),
        ("lookRight.L", "lookLeft.R"),
    ],
)
def test_sides_in_names(left, right):
    assert (named_side(left), named_side(right)) == (1, -1)
    assert (twin_name(left), twin_name(right)) == (right, left)


@pytest.mark.parametrize("name", ["bright", "Leftover", "tail", "CTRL", "lower_lip", "Root", "L"])
def test_names_without_a_side(name):
    assert named_side(name) == 0 and twin_name(name) == name
