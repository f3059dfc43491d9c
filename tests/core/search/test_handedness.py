"""Hands of capsules, whose two sides are alike: only the way the fingers bend tells the palm."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.demo.capsules import capsule_distances
from lbo_match.demo.contour import contour
from lbo_match.findings import Code
from lbo_match.initialization.from_limbs import limb_guesses
from lbo_match.progress import SILENT
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.search.loop import search
from lbo_match.shape.curl import curl
from sample_shapes import says, turned
from scipy.spatial import KDTree

from benchmarks.pool.running import matched, prepared

KNUCKLES = (-0.33, -0.11, 0.11, 0.33)
LENGTHS = (0.9, 1.0, 0.9, 0.7)


def digit(root, sideways, length, bend):
    """Four balls. It starts along Y, and bends toward Z at each joint."""
    angles = bend * np.arange(1, 4)
    steps = np.column_stack([sideways * np.cos(angles), np.cos(angles), np.sin(angles)])
    joints = root + np.vstack([np.zeros(3), steps.cumsum(axis=0)]) * length / 3
    return np.column_stack([joints, np.linspace(0.085, 0.07, 4)])


@cache
def hand(bends, thumb=0.5, forearm=0.1):
    """The mesh, and its five fingertips from the thumb's on."""
    digits = [digit(np.array([-0.33, -0.65, 0]), -1.1, thumb, bends[0])] + [
        digit(np.array([x, 0, 0]), 0.6 * x, length, bend)
        for x, length, bend in zip(KNUCKLES, LENGTHS, bends[1:], strict=True)
    ]
    bones = [bone for balls in digits for bone in pairwise(balls)]
    bones += [((x, 0, 0, 0.11), (0.7 * x, -0.8, 0, 0.13)) for x in np.linspace(-0.33, 0.33, 9)]
    bones += [((x, -0.8, 0, 0.15), (x, -0.8 - forearm, 0, 0.18)) for x in (-0.1, 0, 0.1)]
    starts, ends = np.array(bones).swapaxes(0, 1)
    axes = np.arange(-1.4, 0.8, 0.05), np.arange(-2.1, 1.2, 0.05), np.arange(-0.4, 1.1, 0.05)
    mesh = Mesh(*contour(lambda points: capsule_distances(points, starts, ends).min(axis=1), axes))
    tips = [1.2 * balls[3, :3] - 0.2 * balls[2, :3] for balls in digits]
    return mesh, KDTree(mesh.vertices).query(tips)[1]


def test_curl_rises_on_the_inside_of_a_bend():
    def palm_less_back(bend):
        shape = prepare(hand((bend,) * 5)[0])
        found, patches = curl(shape.descriptors), shape.descriptors.coarse
        on_fingers = shape.mesh.vertices[shape.surface.input_vertex[patches.centers], 1] > 0.1
        palm, back = (found[on_fingers & (side * patches.normals[:, 2] > 0.7)] for side in (1, -1))
        return np.median(palm) - np.median(back)

    assert abs(palm_less_back(0)) < 0.1 < palm_less_back(0.08) < palm_less_back(0.3)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("bends", [(0.05,) * 5, (0.2, 0.5, 0.5, 0.1, 0.1)], ids=["flat", "bent"])
def test_the_palm_is_the_side_that_the_fingers_bend_to(bends, side):
    source, target = hand((0.3, 0.1, 0.1, 0.7, 0.7))[0], hand(bends)[0]
    found = match(source, turned(Mesh(target.vertices * [side, 1, 1], target.faces[:, ::side])))
    x, y, z = target.vertices.T
    on_palm = (np.abs(x) < 0.2) & (y > -0.7) & (y < -0.1) & (z > 0)
    assert (found.transfer(source.vertices)[on_palm, 2] > 0).mean() > 0.95
    assert says(found, Code.MIRRORED) == (side == -1)


def test_a_long_thumb_is_not_taken_for_a_forearm():
    (source, offered), (target, wanted) = (
        hand((0.5, 0.05, 0.05, 0.8, 0.8), thumb=0.9),
        hand((0.1,) * 5, thumb=0.35, forearm=1.0),
    )
    pair = ShapePair(prepare(source), prepare(turned(target)))
    offered, wanted = (
        shape.descriptors.coarse.of_vertex[
            shape.surface.nearest_vertex(shape.clean.vertex_of_input[tips])
        ]
        for shape, tips in ((pair.source, offered), (pair.target, wanted))
    )
    distances = pair.source.descriptors.distances[offered]
    landings = [each.pairing.to_source[wanted] for each in limb_guesses(pair)[:3]]
    assert [0, 1, 2, 3, 4] in distances[:, landings].argmin(axis=0).tolist()


def test_a_mirror_beats_a_plain_map_that_takes_the_thumb_for_the_little_finger():
    """That one keeps palm to palm, and so fits nearly as well."""
    names = "puppets/38", "puppets/24"
    best, *others = search(ShapePair(*(prepared(None, name) for name in names)), SILENT)
    plain = next(each for each in others if each.is_registered and not each.is_mirrored)
    assert best.is_mirrored
    assert best.separation(plain) > 0.15
    assert matched(None, names)["error"] < 3
    assert matched(None, ("puppets/38", "puppets/34"))["error"] < 3
