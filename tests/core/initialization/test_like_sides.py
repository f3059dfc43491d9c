"""What a body's own two sides say about a map to another body."""

import numpy as np
import pytest
from lbo_match.initialization.laterality import lateralities
from lbo_match.initialization.self_symmetry import LIKE_SIDES, side_swap
from lbo_match.registration.shape_pair import ShapePair
from sample_shapes import TARGET, prepared_source, prepared_target, rest_mesh

from benchmarks.pool.running import prepared


def test_laterality_is_low_on_the_midline_and_high_on_the_paws_in_any_pose():
    shape = prepared_target()
    _, found = lateralities(ShapePair(prepared_source(), shape))
    centers = shape.surface.input_vertex[shape.descriptors.coarse.centers]
    x, _, z = rest_mesh(TARGET).vertices[centers].T
    assert np.quantile(found[np.abs(x) < 0.02], 0.95) < 0.35
    assert found[z < 0.1].min() > 0.7


@pytest.mark.parametrize("name", ["ants/0.calm", "gestures/12"])
def test_many_legs_or_unlike_sides_give_neither_shape_a_midline(name):
    found = lateralities(ShapePair(prepared_source(), prepared(None, name)))
    assert not np.concatenate(found).any()


@pytest.mark.parametrize("name", ["bears/2", "bears/8", "bears/14"])
def test_a_lopsided_body_whose_swap_has_no_seam_still_has_like_sides(name):
    assert side_swap(prepared(None, name)).difference < LIKE_SIDES
