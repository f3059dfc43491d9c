"""A foreleg that looks just like a hind leg, on a scan of the front half."""

import numpy as np
import pytest
from lbo_match import prepare
from lbo_match.registration.pins import Pins
from lbo_match.scans.consensus import find_anchors
from lbo_match.scans.descriptor_matches import DescriptorMatches
from lbo_match.scans.scan_pair import ScanPair
from sample_shapes import part_of, rest_mesh
from scipy.spatial import KDTree


def working_points(shape):
    return shape.as_input(shape.surface.vertices)


@pytest.mark.parametrize("is_cut_off", [False, True])
def test_only_a_limb_that_is_cut_off_may_be_anchored_far_from_its_neighbors(is_cut_off):
    whole = rest_mesh()
    x, y, z = whole.vertices.T
    gap = is_cut_off & (x > 0) & (y < 0) & (z > 0.45) & (z < 0.55)
    gap &= x < x[gap].max(initial=0) - 0.01  # It hangs by a thread.
    model, scan = prepare(whole), prepare(part_of(whole, ~gap & (y < -0.1))[0])
    pair = ScanPair(model, scan, Pins.none(), scan_is_target=True)
    seeds = scan.descriptors.coarse.centers[::6]
    points = working_points(scan)[seeds]
    on_leg = (points[:, 0] > 0) & (points[:, 1] < 0) & (points[:, 2] < 0.4)
    is_used = on_leg | (points[:, 2] > 0.7)
    seeds, points, on_leg = seeds[is_used], points[is_used], on_leg[is_used]
    paws = [whole.vertices[(x > 0) & (z < 0.4) & (side * y > 0)].mean(axis=0) for side in (-1, 1)]
    places = KDTree(working_points(model)).query(points + np.outer(on_leg, paws[1] - paws[0]))[1]
    turns, scores = np.tile(np.eye(3), (1, len(seeds), 1, 1, 1)), np.ones((1, len(seeds), 1))
    found = DescriptorMatches(
        np.array([pair.own_scale]), seeds, places[None, :, None], turns, scores
    )

    anchors = find_anchors(pair, found)[0]
    is_anchored = np.isin(seeds, anchors.seeds)
    assert is_anchored[~on_leg].mean() > 0.9
    assert on_leg.sum() > 3
    assert is_anchored[on_leg].mean() == pytest.approx(float(is_cut_off), abs=0.25)
