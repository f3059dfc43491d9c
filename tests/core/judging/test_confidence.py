"""Pairs without a right answer get a finite result and a plain warning."""

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.findings import Code
from sample_shapes import (
    TARGET,
    cube,
    cylinder,
    errors,
    part_of,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    says,
    sheet,
    sphere,
    torus,
    turned,
    vertex_near,
    with_webbed_feet,
)


def assert_doubted(found, *finding):
    assert np.isfinite(found.barycentric).all()
    assert 0 <= found.vertex_confidence.min() <= found.vertex_confidence.max() <= 1
    assert 0 <= found.confidence < 0.5
    assert says(found, *finding), found.warnings


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (sphere(900), sphere(700)),
        (cube(), cube()),
        (cylinder(32), cylinder(24)),
        (torus(30), torus(24)),
    ],
    ids=["sphere", "cube", "cylinder", "torus"],
)
def test_shapes_with_no_single_answer(source, target):
    found = match(source, turned(target))
    assert_doubted(found, Code.TIED)
    assert np.median(found.vertex_confidence) < 0.5


@pytest.mark.parametrize("turn", [1, 2, 3])
def test_chance_does_not_break_a_tie(turn):
    assert_doubted(match(cylinder(32), turned(cylinder(24), turn)), Code.TIED)


@pytest.mark.parametrize(
    ("other", "code"),
    [(sphere(900), Code.UNLIKE), (torus(), Code.UNLIKE), (sheet(10), Code.AMBIGUOUS_PART)],
    ids=["sphere", "torus", "sheet"],
)
def test_unrelated_shapes(other, code):
    other = prepare(turned(other))
    assert_doubted(match(prepared_source(), other), code)
    assert_doubted(match(other, prepared_source()), code)


def has_hind_left_leg(rest):
    x, y, z = rest.vertices.T
    return (x > 0) & (y > 0) & (z < 0.55)


def test_a_limb_missing_from_the_source():
    source, used = part_of(rest_mesh(), ~has_hind_left_leg(rest_mesh()))
    found, leg = match(source, posed_mesh()), has_hind_left_leg(rest_mesh(TARGET))
    assert errors(found, rest_mesh().vertices[used])[~leg].mean() < 1.2
    assert (found.target_has_counterpart == ~leg).mean() > 0.98
    assert says(found, Code.PARTIAL, "target")
    assert np.median(found.vertex_confidence[leg]) < 0.5 < np.median(found.vertex_confidence[~leg])


def test_a_limb_missing_from_the_target():
    target, _ = part_of(posed_mesh(), ~has_hind_left_leg(rest_mesh(TARGET)))
    found = match(prepared_source(), target)
    assert (found.source_has_counterpart == ~has_hind_left_leg(rest_mesh())).mean() > 0.98
    assert says(found, Code.PARTIAL, "source")


def test_fused_limbs_on_the_source():
    found = match(Mesh(rest_mesh().vertices, with_webbed_feet(rest_mesh())), posed_mesh())
    assert errors(found).mean() < 2


def test_a_landmark_on_the_wrong_side_is_named():
    nose, paw = (0, -1.4, 1.4), np.array([0.26, -0.65, 0.08])
    right = [vertex_near(nose), vertex_near(nose, TARGET)]
    wrong = [vertex_near(paw), vertex_near(paw * [-1, 1, 1], TARGET)]
    found = match(prepared_source(), prepared_target(), landmarks=[right, wrong])
    assert_doubted(found, Code.STRAY_LANDMARK, "", 2)
    assert not says(found, Code.STRAY_LANDMARK, "", 1)
