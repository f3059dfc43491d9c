"""Fits recover from the faults that a guess typically has."""

import numpy as np
import pytest
from lbo_match import Mesh, blas, prepare
from lbo_match.arrays import normalized
from lbo_match.progress import SILENT
from lbo_match.registration.deformation_graph import GraphICP, Schedule
from lbo_match.registration.final_fit import LONG_STEP, refine
from lbo_match.registration.fit import Fit
from lbo_match.registration.limb_roll import rolled
from lbo_match.registration.pairing import Pairing
from lbo_match.registration.pins import Pins, checked_landmarks, pinned
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.registration.tears import attached, mended, tearing
from lbo_match.shape.limbs import find_ends, find_limbs
from sample_shapes import creature_size, prepared_source
from scipy.spatial import KDTree

from benchmarks.pool import makehuman
from benchmarks.pool.specimens import seeded

MIRROR = np.array([-1, 1, 1])


def test_swapped_paws_are_put_back_on_their_legs():
    prepared = prepared_source()
    shape, rest = prepared.descriptors, prepared.mesh.vertices[prepared.surface.input_vertex]
    points, identity = rest[shape.coarse.centers], np.arange(len(shape.coarse))
    paws = (points[:, 2] < 0.25) & (points[:, 1] < 0)
    swapped = np.where(paws, KDTree(points).query(points * MIRROR)[1], identity)
    assert (attached(shape, shape, swapped) == ~paws).all()
    found = mended(Pairing(swapped, identity), shape, shape)
    assert tearing(found, shape, shape) < tearing(Pairing(swapped, identity), shape, shape) - 0.2
    assert np.linalg.norm(points[found.to_source] - points, axis=1).max() < 0.06 * creature_size()


@blas.one_thread()
def test_a_limb_rolled_half_a_turn_is_rolled_back():
    shape = prepared_source().descriptors
    identity = np.arange(len(shape.coarse))
    still = Fit(
        shape.coarse.points, np.tile(np.eye(3), (len(identity), 1, 1)), Pairing(identity, identity)
    )
    twisted = rolled(shape, shape, still, find_limbs(shape), np.pi)
    assert np.linalg.norm(twisted.points - still.points, axis=1).max() > 0.05
    pins = pinned(prepared_source(), prepared_source(), checked_landmarks(None, 1, 1))
    pair = ShapePair(prepared_source(), prepared_source(), pins)
    fit = refine(pair, twisted, None, SILENT).nodes
    assert np.linalg.norm(fit.points - still.points, axis=1).max() < 0.02


@blas.one_thread()
@pytest.mark.parametrize("build", [0, 1])
def test_a_head_that_has_settled_back_to_front_is_turned_back(build):
    body = makehuman.body(seeded("build", build), seeded("pose", build), makehuman.RANGES)
    prepared = prepare(Mesh(body.vertices, body.faces))
    shape, pair = prepared.descriptors, ShapePair(prepared, prepared)
    rest = shape.coarse.points
    head = max(find_ends(shape), key=lambda end: len(end.patches))
    skull = head.patches[head.from_tip < 0.2]
    middle = rest[skull].mean(axis=0)
    up = normalized(rest[head.patches[head.from_tip.argmin()]] - rest[head.patches].mean(axis=0))
    points, rotations = rest.copy(), np.tile(np.eye(3), (len(rest), 1, 1))
    rotations[skull] = half_turn = 2 * np.outer(up, up) - np.eye(3)
    points[skull] = middle + (rest[skull] - middle) @ half_turn
    partners = KDTree(rest).query(points)[1], KDTree(points).query(rest)[1]
    fit = refine(pair, Fit(points, rotations, Pairing(*partners)), None, SILENT).nodes
    assert np.linalg.norm(fit.points - rest, axis=1).max() < 0.02


@blas.one_thread()
def test_only_free_nodes_move():
    shape = prepared_source().descriptors
    points, identity = shape.coarse.points, np.arange(len(shape.coarse))
    is_free = np.isin(identity, find_limbs(shape)[0].patches)
    start = Fit(
        points + 0.005, np.tile(np.eye(3), (len(points), 1, 1)), Pairing(identity, identity)
    )
    fit, _ = GraphICP(shape, shape, Pins.none(), is_free).fit(
        start, Schedule(steps=4, step_factor=LONG_STEP)
    )
    assert np.abs(fit.points - start.points)[~is_free].max() < 1e-4
    assert np.median(np.linalg.norm(fit.points - points, axis=1)[is_free]) < 0.004  # From 0.009.
