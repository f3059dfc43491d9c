"""Corrections, which start from what earlier matches found."""

import gc
import weakref

import numpy as np
import pytest
from lbo_match import LandmarkError, Mesh, match, prepare
from lbo_match.findings import Code
from lbo_match.matcher import Matcher, Options
from lbo_match.progress import SILENT
from lbo_match.shape.mirror_image import MIRROR, mirror_image
from sample_shapes import (
    TARGET,
    errors,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    says,
)
from scipy.spatial import KDTree

NONE = np.empty((0, 2), np.int64)


def true_landmark(vertex):
    on_source = KDTree(rest_mesh().vertices).query(rest_mesh(TARGET).vertices[vertex])[1]
    return np.array([[on_source, vertex]], np.int64)


def test_corrections_do_not_guess_again_and_give_what_a_fresh_match_gives(steps):
    shapes, landmark = (prepared_source(), prepared_target()), true_landmark(100)
    matcher = Matcher(*shapes)
    matcher.match(NONE, Options(), SILENT)
    assert "guess" in steps
    steps.clear()
    assert matcher.match(NONE, Options(candidate=1), SILENT).candidate == 1
    found = matcher.match(landmark, Options(), SILENT)
    assert "guess" not in steps
    assert errors(found).mean() < 0.8
    assert np.array_equal(found.barycentric, match(*shapes, landmarks=landmark).barycentric)


def test_a_stray_landmark_on_one_body_is_met_and_named_without_the_longer_searches(steps):
    nose, hoof = rest_mesh().vertices[:, 1].argmin(), rest_mesh(TARGET).vertices[:, 2].argmin()
    found = match(prepared_source(), prepared_target(), landmarks=[(nose, hoof)])
    assert found.nearest_vertex[hoof] == nose
    assert says(found, Code.STRAY_LANDMARK, "", 1)
    assert steps == {"guess", "rigid"}


def test_landmarks_overrule_a_clear_map():
    """They exchange the nose and the tail, so the whole body must turn around."""
    on_source, on_target = rest_mesh().vertices[:, 1], rest_mesh(TARGET).vertices[:, 1]
    ends = [(on_source.argmin(), on_target.argmax()), (on_source.argmax(), on_target.argmin())]
    found = match(prepared_source(), prepared_target(), landmarks=ends)
    assert np.corrcoef(found.transfer(on_source), on_target)[0, 1] < -0.8


def test_a_matcher_is_freed_at_once():
    matcher = Matcher(mirror_image(prepared_source()), mirror_image(prepared_target()))
    matcher.match(true_landmark(100), Options(mirrored=True), SILENT)
    shapes = [weakref.ref(matcher.source), weakref.ref(matcher.target)]
    gc.disable()
    try:
        del matcher
        assert [shape() for shape in shapes] == [None, None]
    finally:
        gc.enable()


def test_landmarks_are_checked_before_any_work():
    stages = []
    with pytest.raises(LandmarkError):
        match(rest_mesh(), posed_mesh(), landmarks=[(0, -1)], progress=lambda *s: stages.append(s))
    assert stages == []


def test_a_mirror_image_is_what_preparing_the_mirrored_mesh_gives():
    mesh = posed_mesh()
    derived = mirror_image(prepared_target())
    afresh = prepare(Mesh(mesh.vertices * MIRROR, mesh.faces[:, ::-1]))
    scale = np.abs(afresh.moments.gradient).max()
    assert derived.moments.gradient == pytest.approx(afresh.moments.gradient, abs=1e-2 * scale)
    for describe in (
        lambda shape: shape.as_input(shape.surface.vertices),
        lambda shape: shape.descriptors.fine.normals,
        lambda shape: shape.descriptors.detail_gradients / 100,
    ):
        own, expected = (shape.at_input_vertices(describe(shape)) for shape in (derived, afresh))
        assert np.abs(own - expected).mean() < 0.01
    agreement = np.corrcoef(*(s.descriptors.crossings.ravel() for s in (derived, afresh)))[0, 1]
    assert agreement > 0.95
