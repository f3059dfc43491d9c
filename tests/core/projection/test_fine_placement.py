"""Narrow gaps, and meshes whose vertices correspond by number."""

import numpy as np
from lbo_match import Mesh, match
from lbo_match.demo.biped import biped
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.triangles import interpolate
from lbo_match.projection.placement import Placement
from lbo_match.projection.same_order import keep_vertex_order
from sample_shapes import prepared_source, rest_mesh

NO_LANDMARKS = np.empty((0, 2), int)


def with_thighs_together(model, pose):
    x, y, z = model.posed(pose).T
    is_inner_thigh = (np.abs(z - 0.7) < 0.1) & (np.abs(x) < 0.15)
    shift = (np.abs(x[is_inner_thigh]).min() - 0.001) * (z < 0.9) * (np.abs(x) < 0.3)
    shift *= np.clip((0.88 - z) / 0.08, 0, 1)
    return Mesh(np.column_stack([x - np.sign(x) * shift, y, z]), model.faces)


def test_thighs_that_nearly_touch_and_fingers_keep_their_own_weights():
    source, target = biped(3000), biped(3500, 1)
    found = match(with_thighs_together(source, "T"), with_thighs_together(target, "A"))
    carried = found.transfer(source.weights)
    for parts in ("LeftUpLeg", "RightUpLeg"), ("Index", "Middle", "Ring", "Pinky"):
        bones = np.array([[part in name for part in parts] for name in source.skeleton.names])
        truth, shares = target.weights @ bones, carried @ bones
        rows = truth.max(axis=1) > 0.9
        assert rows.sum() > 100
        assert np.mean(shares[rows].argmax(axis=1) != truth[rows].argmax(axis=1)) < 0.02


def nearest_after_keeping_order(places, landmarks=NO_LANDMARKS):
    shape, mesh = prepared_source(), rest_mesh()
    placement = Placement(*SurfaceLocator(mesh.vertices, mesh.faces).closest(places))
    keep_vertex_order(shape, shape, landmarks, placement)
    return interpolate(mesh.vertices, mesh.faces[placement.triangle], placement.barycentric)


def test_the_same_faces_map_vertex_to_vertex_only_where_the_map_agrees():
    rest = rest_mesh().vertices
    assert np.array_equal(nearest_after_keeping_order(rest + 0.02), rest)
    assert np.abs(nearest_after_keeping_order(rest * (-1, 1, 1)) - rest).max() > 0.4
    assert np.abs(nearest_after_keeping_order(rest + 0.02, np.array([[3, 4]])) - rest).max() > 0.01
