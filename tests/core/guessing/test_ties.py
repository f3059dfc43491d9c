"""Choosing among candidates whose scores say nothing."""

import numpy as np
import pytest
from lbo_match.fitting.fit import Fit
from lbo_match.fitting.pairing import Pairing
from lbo_match.fitting.shape_pair import ShapePair
from lbo_match.guessing.candidate import Candidate, safest_first
from sample_shapes import prepared_source
from scipy.spatial import KDTree


def candidate(score, axis, among):
    """The creature on itself, but for the patches `among`, which are reflected along `axis`."""
    patches = prepared_source().descriptors.coarse
    points = prepared_source().as_input(patches.points)
    reflected = np.where(np.outer(among(*points.T), np.eye(3)[axis]), -points, points)
    partners = KDTree(points).query(reflected)[1]
    turns = np.tile(np.eye(3), (len(points), 1, 1))
    return Candidate(Fit(patches.points[partners], turns, Pairing(partners, partners)), score, 0)


@pytest.mark.parametrize(("lag", "order"), [(0.01, [1, 0, 2]), (0.05, [0, 1, 2])])
def test_two_maps_that_nearly_agree_outvote_a_third_only_in_a_tie(lag, order):
    candidates = [
        candidate(0, 1, lambda x, y, z: z > -1),  # Head for tail.
        candidate(lag, 0, lambda x, y, z: z < -1),
        candidate(lag + 0.001, 0, lambda x, y, z: (z < 0.4) & (y < 0)),  # With swapped paws.
    ]
    found = safest_first(candidates, ShapePair(prepared_source(), prepared_source()))
    assert [candidates.index(each) for each in found] == order
