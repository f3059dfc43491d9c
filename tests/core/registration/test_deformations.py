"""The deformation graph's embedding, and affine fits side by side."""

import numpy as np
import pytest
from lbo_match.initialization.from_limbs import limb_guesses
from lbo_match.initialization.laterality import lateralities
from lbo_match.registration.affine_icp import AffineICP
from lbo_match.registration.embedding import moved_vertices
from lbo_match.registration.fit import Fit
from lbo_match.registration.shape_pair import ShapePair
from sample_shapes import prepared_source, prepared_target, vertex_near
from scipy.spatial.transform import Rotation


@pytest.mark.parametrize("grows", [False, True])
def test_a_vertex_is_stretched_turned_and_shifted_by_its_node(grows):
    shape, random = prepared_source().descriptors, np.random.default_rng(0)
    count, node = len(shape.coarse), shape.coarse.of_vertex
    rotations = Rotation.from_quat(random.normal(size=(count, 4))).as_matrix()
    growth = random.normal(size=(count, 2)) if grows else None
    fit = Fit(random.normal(size=(count, 3)), rotations, None, growth)
    found = moved_vertices(shape, fit)
    arms = (shape.fine.points - shape.coarse.points[node])[:, None]
    frames = fit.stretches(shape.limb_axes) @ rotations
    assert found.points == pytest.approx(fit.points[node] + (arms @ frames[node])[:, 0])
    assert found.normals == pytest.approx((shape.fine.normals[:, None] @ rotations[node])[:, 0])


@pytest.mark.parametrize("landmarks", [0, 3])
def test_a_start_is_fitted_alike_whatever_is_fitted_beside_it(landmarks):
    marks = np.array([[vertex_near((0, y, 1))] * 2 for y in range(3)])[:landmarks]
    pair = ShapePair(prepared_source(), prepared_target()).with_landmarks(marks)
    starts = [each.pairing for each in limb_guesses(pair)[:6]]
    icp = AffineICP(pair, lateralities(pair))
    together = icp.begin(starts)
    assert len({round(each.score, 2) for each in together}) > 2
    for start, morph in zip(starts, together, strict=True):
        (alone,) = icp.begin([start])
        assert np.median(np.abs(alone.points - morph.points)) < 1e-4
        assert alone.score == pytest.approx(morph.score, abs=0.01)
