"""Two hands: each finger to its own."""

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, bell
from ..geometry.rotations import nearest_rotation
from ..geometry.triangles import interpolate, positions_in
from ..registration.shape_pair import ShapePair
from .hands import CUFF, FINGER_WEIGHT, Hand
from .kernel_icp import LANDMARK_WEIGHT, SAMPLES, Anchors, register
from .limb_ends import RADIUS, LimbEnd
from .region_fit import LEFT_HAND, RIGHT_HAND, RegionFit

ANCHOR_WEIGHT = 0.5
RIDGES = 0.5, 0.07  # Two steps do, since anchors lie all along the digits.
FEWEST_SAMPLES = 150  # A coarse hand has no use for many more than it has vertices.
HANDOVER = 0.3  # In hand lengths: the forearm over which the body's map gives way.
SLIDES_WITHIN = 0.15  # From the tip, at unit area: about as far as the wrist.
SURE, GUESSED, UNPAIRED = 0.99, 0.7, 0.3
UNLIKE_FIT = 0.45  # A misfit at which a hand is as likely wrong.


def fit_hands(
    pair: ShapePair, other: Hand, hand: Hand, body_points: Floats, *, is_sure: bool
) -> RegionFit:
    """The `other` is the source's. `body_points` are the body's map of the clean vertices.

    Unless it `is_sure` that the digits were read rightly, that map must roughly agree.
    """
    source, target, end, fixed = pair.source, pair.target, hand.end, other.region
    samples = np.clip(len(end.clean_vertices) // 2, FEWEST_SAMPLES, SAMPLES)
    fit = register(fixed, hand.region, _anchors(pair, other, hand), samples, RIDGES)
    vertices, stand_in = end.clean_vertices, hand.under[end.stand_in]
    own, marks = target.clean.vertices[vertices] * target.surface.scale, hand.region.marks[stand_in]
    own = np.where((stand_in == end.stand_in)[:, None], own, end.points[stand_in])
    face, weights = fixed.closest(fit.warp(own * hand.scale, marks), fit.normals[stand_in], marks)
    table = np.hstack([fixed.points / (source.surface.scale * other.scale), fixed.normals])
    landed, normals = np.hsplit(interpolate(table, fixed.faces[face], weights), 2)

    if not is_sure:
        is_tip, scale = marks[:, 1] > marks[:, 1].max() / 2, source.surface.scale * other.scale
        before = KDTree(fixed.points).query(body_points[vertices[is_tip]] * scale)[1]
        if np.mean(np.abs(fixed.marks[before, 0] - marks[is_tip, 0]) < 1.5 * FINGER_WEIGHT) < 0.5:
            return unpaired(hand, end, body_points)

    # The hand's field knows nothing of a bent wrist, so the forearm keeps the body's map.
    reach = hand.reach[stand_in]
    cut = max(float(np.median(each.reach[each.end.rim])) for each in (hand, other))
    start = max(cut, -HANDOVER)
    share = np.interp(reach, (start, start + HANDOVER), (0, 1))
    # Where that had slid along the arm, it comes back with the wrist.
    is_wrist = (stand_in == end.stand_in) * bell(reach - 0.05, 0.1) + 1e-12
    slide = np.average(landed - body_points[vertices], axis=0, weights=is_wrist)
    fading = np.interp(end.from_tip[vertices], (SLIDES_WITHIN, RADIUS), (1, 0))
    points = body_points[vertices] + np.outer(fading, slide)
    points += share[:, None] * (landed - points)
    confidence = bell(fit.misfit, UNLIKE_FIT) * (SURE if is_sure else GUESSED)
    name, turn = _name(hand.leftness + other.leftness), nearest_rotation(fit.warp.matrix)
    return RegionFit(name, float(confidence), vertices, points, normals, turn, share, reach > CUFF)


def unpaired(hand: Hand, end: LimbEnd, body_points: Floats) -> RegionFit:
    """One limb has a `hand`, and the other digits that make none. The target's is the `end`."""
    vertices = end.clean_vertices[end.from_tip[end.clean_vertices] < RADIUS / 2]
    points, nothing = body_points[vertices], np.zeros(len(vertices))
    name = _name(hand.leftness)
    return RegionFit(name, UNPAIRED, vertices, points, 0 * points, np.eye(3), nothing, nothing == 0)


def _name(leftness: float) -> str:
    return LEFT_HAND if leftness > 0 else RIGHT_HAND


def _anchors(pair: ShapePair, other: Hand, hand: Hand) -> Anchors:
    """Around the wrist and each digit that both have, and at the landmarks."""
    source, target, inputs = pair.source.clean, pair.target.clean, pair.pins.inputs
    marked = positions_in(hand.end.clean_vertices, len(target.vertices))[
        target.vertex_of_input[inputs[:, 1]]
    ]
    is_on_hand = (marked >= 0) & (hand.reach[hand.end.stand_in[marked]] > 0)
    marked, goals = (
        hand.end.stand_in[marked[is_on_hand]],
        source.vertex_of_input[inputs[is_on_hand, 0]],
    )
    goals = source.vertices[goals] * pair.source.surface.scale * other.scale
    shared = [name for name in hand.anchors if name in other.anchors]
    own, theirs = (np.vstack([each.anchors[name] for name in shared]) for each in (hand, other))
    return Anchors(
        np.vstack([own[:, :3], hand.region.points[marked]]),
        np.vstack([own[:, 3:], hand.region.marks[marked]]),
        np.vstack([theirs[:, :3], goals]),
        np.repeat([ANCHOR_WEIGHT, LANDMARK_WEIGHT], [len(own), len(marked)]),
    )
