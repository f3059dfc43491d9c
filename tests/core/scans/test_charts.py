"""Charts and the bounds on distances, on surfaces where geometry gives the answer."""

import numpy as np
import pytest
from lbo_match import prepare
from lbo_match.scans.charts import POSITION_WEIGHT, trace_charts
from lbo_match.scans.damage import find_damage
from sample_shapes import hull, part_of, sheet, sphere
from scipy.spatial import KDTree


def test_rays_on_a_sphere_follow_great_circles():
    shape, radius = prepare(sphere(2000)).descriptors, (4 * np.pi) ** -0.5
    charts = trace_charts(shape, np.array([0, 700]), 12, 0.3, np.zeros(len(shape.fine), bool))
    features, weights = charts.read(0.3)
    angles = np.array([0.1, 0.2, 0.3]) / radius
    normals = np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    offsets = (normals - [0, 0, 1]) * radius * POSITION_WEIGHT / 0.3
    assert np.abs(features - np.hstack([offsets, normals])).max() < 0.09
    assert weights == pytest.approx(1)


def test_a_hole_may_hide_a_shorter_way():
    plane = sheet(41)
    holed, _ = part_of(plane, np.abs(plane.vertices[:, :2] - 0.5).max(axis=1) > 0.19)
    shape = prepare(holed)
    ends = KDTree(holed.vertices).query([[0.5, 0.25, 0], [0.5, 0.75, 0]])[1]
    ends = shape.surface.nearest_vertex(shape.clean.vertex_of_input[ends])
    spans, size = find_damage(shape).spans(ends[:1], ends[1:]), shape.clean.size
    assert spans.shortest[0, 0] * size == pytest.approx(0.5, abs=0.02)
    assert spans.longest[0, 0] * size == pytest.approx(0.4 + 2 * np.hypot(0.2, 0.05), rel=0.1)


def test_the_flat_face_that_closes_a_cut_is_a_cap():
    points = sphere(1500).vertices
    shape = prepare(hull(np.column_stack([points[:, :2], points[:, 2].clip(-0.6)])))
    height = shape.mesh.vertices[shape.surface.input_vertex, 2]
    is_cap = find_damage(shape).is_cap
    assert is_cap[shape.descriptors.fine.normals[:, 2] < -0.999].all()
    assert height[is_cap].max() < -0.5
