"""Matching two hands again at their own scale, so that each finger lands on its own."""

from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..arrays import Floats, Ints, bell
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotation, transformed
from ..geometry.triangles import interpolate, vertex_normals
from ..linear.dense import squared_distances
from ..parallel import in_parallel
from ..registration.affine_icp import AffineICP
from ..registration.misfit import Misfit
from ..registration.pairing import Pairing
from ..registration.pins import Pins
from ..registration.shape_pair import ShapePair
from ..shape.hands import Hand, find_hand
from ..shape.limbs import tips
from ..shape.patches import Patches, gather
from .detail_transfer import Carried

SAME_LIMB = 0.25  # A tip lands this near the source's tip.
LIMB_END, CLOSE_FIT = 0.12, -2.7  # From the tip; and a `Misfit.score` that no stray finger allows.
RIGHT_SHARE = 0.95  # A hand with this much of its digits on the right ones is left as it is.
UNLIKE_HANDS = 0.3  # Digits that differ this much in layout, in hand lengths, are something else.
PLACE_WEIGHT = 0.15  # Of where the whole body's fit put each digit; it decides for a paw.
PATCH_COUNT = 200
LAST_STIFFNESS = (1e-3, 1e-3)  # With the digits paired, a morph has little left to find.
BEYOND_ROOT = 1.3  # In digit lengths. Farther from its tip, a digit says nothing of a point.
# As lengths on a hand of unit area.
DIGIT_WEIGHT, REACH_WEIGHT, NORMAL_WEIGHT = 0.2, 0.3, 0.06


Order: TypeAlias = tuple[int, ...]


class _Landing(NamedTuple):
    """Where the clean vertices of a hand belong, and the share (c, 1) by which each goes there."""

    vertices: Ints
    points: Floats
    normals: Floats
    frames: Floats
    share: Floats


def with_fingers_paired(
    pair: ShapePair, partners: Ints, carried: Carried, misfit: Misfit | None = None
) -> Carried:
    """`partners` has a coarse patch of the source for each of the target's.

    A limb whose end has next to no `misfit` is left as it is.
    """
    source, target = pair.descriptors
    source_tips, points, normals = tips(source), carried.points.copy(), carried.normals.copy()
    frames, steps = carried.frames.copy(), []
    for tip in tips(target):
        gaps = source.distances[source_tips, partners[tip]]
        end = np.flatnonzero(target.distances[tip] < LIMB_END)
        if gaps.min() < SAME_LIMB and (misfit is None or misfit.score(end) > CLOSE_FIT):
            steps.append(partial(_landing, pair, source_tips[gaps.argmin()], tip, carried.points))
    for vertices, landed, facing, turned, share in filter(None, in_parallel(steps)):
        points[vertices] += share * (landed - points[vertices])
        normals[vertices] += share * (facing - normals[vertices])
        frames[vertices] += share[..., None] * (turned - frames[vertices])
    return replace(carried, points=points, normals=normals, frames=frames)


def _landing(pair: ShapePair, source_tip: int, tip: int, points: Floats) -> _Landing | None:
    """None unless both limbs end in like hands, whose fingers are not paired at `points`."""
    source, target = pair.source, pair.target
    hand = target.memoized(find_hand, tip)
    other = hand and source.memoized(find_hand, source_tip)
    if hand is None or other is None or len(hand.lengths) != len(other.lengths):
        return None
    vertices, marked = hand.clean_vertices, target.clean.vertex_of_input[pair.pins.target_inputs]
    order = _digit_order(other, hand, points[vertices])
    if order is None or _is_right(_reordered(other, order), hand, points[vertices]):
        return None
    if np.isin(vertices[hand.digit[hand.stand_in] >= 0], marked).sum() > 1:
        return None  # The user has paired these fingers.
    return pair.unpinned.memoized(_morphed_landing, other, hand, order)


def _morphed_landing(pair: ShapePair, other: Hand, hand: Hand, order: Order) -> _Landing:
    source, vertices = pair.source, hand.clean_vertices
    landed, frames = _morphed(_reordered(other, order), hand, pair.target.clean.vertices[vertices])
    under = KDTree(source.clean.vertices[other.clean_vertices]).query(landed, eps=1)[1]
    nearest = source.surface.nearest_vertex(other.clean_vertices[under])
    share = np.clip(hand.reach[hand.stand_in] / max(hand.palm, 1e-6), 0, 1)[:, None]
    return _Landing(vertices, landed, source.descriptors.fine.normals[nearest], frames, share)


def _digit_order(source: Hand, target: Hand, landed: Floats) -> Order | None:
    """The source's digit for each of the target's, or None if they have no partners.

    Bending moves neither the roots of the digits nor their lengths.
    """
    (source_spans, source_sizes), (spans, sizes) = _layout(source), _layout(target)
    orders = np.array(list(permutations(range(len(sizes)))))
    changes = ((source_spans[orders[:, :, None], orders[:, None]] - spans) ** 2).mean(axis=(1, 2))
    changes += ((source_sizes[orders] - sizes) ** 2).mean(axis=(1, 2))
    weights = bell(target.along[:, target.stand_in] - 0.9, 0.3)
    misses = cdist(weights @ landed / weights.sum(axis=1)[:, None], source.roots) / _size(source)
    costs = changes + PLACE_WEIGHT**2 * (misses[np.arange(len(sizes)), orders] ** 2).mean(axis=1)
    return tuple(orders[costs.argmin()]) if changes[costs.argmin()] <= UNLIKE_HANDS**2 else None


def _reordered(hand: Hand, order: Order) -> Hand:
    rows = list(order)
    return replace(hand, along=hand.along[rows], roots=hand.roots[rows], lengths=hand.lengths[rows])


def _layout(hand: Hand) -> tuple[Floats, Floats]:
    """(k, k) between the roots, and (k, 2) each digit's length and reach, all in hand lengths."""
    reaches = hand.reach[hand.along.argmin(axis=1)]
    sizes = np.column_stack([hand.lengths / hand.lengths.mean() / 4, reaches])
    spans = cdist(hand.roots, hand.roots)
    return spans / (4 * spans.mean()), sizes


def _size(hand: Hand) -> float:
    return float(4 * cdist(hand.roots, hand.roots).mean())


def _is_right(source: Hand, target: Hand, landed: Floats) -> bool:
    digit = target.digit[target.stand_in]
    outer = target.along.min(axis=0)[target.stand_in] < 0.7
    found = source.digit[KDTree(source.points).query(landed[outer])[1]]
    return bool(np.sum(found == digit[outer]) >= RIGHT_SHARE * outer.sum())


def _morphed(source: Hand, target: Hand, points: Floats) -> tuple[Floats, Floats]:
    """Where the target hand's clean vertices, at `points`, land on the source's; their frames."""
    (source_fine, _, source_marks), (fine, scale, marks) = map(_marked, (source, target))
    source_patches, patches = (gather(f, PATCH_COUNT, relaxations=1) for f in (source_fine, fine))
    prior = squared_distances(marks[patches.centers], source_marks[source_patches.centers])
    frame, goal = _palm_points(target), _palm_points(source)
    turn = nearest_rotation(frame.T @ goal)
    facing = squared_distances(patches.normals @ turn, source_patches.normals)
    places = [(p.points - p.areas @ p.points) for p in (patches, source_patches)]
    apart = squared_distances(places[0] @ turn, places[1])
    start = Pairing.cheapest(prior + NORMAL_WEIGHT**2 * facing + apart / 10)
    icp = AffineICP(source_patches, patches, Pins.none(), prior)
    morph = icp.finish(icp.begin(start), LAST_STIFFNESS).target

    # Each vertex follows its patch and the neighbors, which leaves no cracks.
    shifts = morph.points - transformed(patches.points, morph.frames)
    motions = np.concatenate([morph.frames, shifts[:, None]], axis=1)[patches.of_vertex]
    motions = fine.blurred(motions, 2)[target.stand_in]
    moved = transformed(points * scale, motions[:, :3]) + motions[:, 3]
    locator = SurfaceLocator(source_fine.points, source.faces, source_marks)
    triangle, weights = locator.closest(moved, marks[target.stand_in], quick=True)
    return interpolate(source.points, source.faces[triangle], weights), motions[:, :3]


def _marked(hand: Hand) -> tuple[Patches, float, Floats]:
    """The hand up to its wrist at unit area, that scale, and (n, k + 1) where each point is."""
    scale = float(hand.areas[hand.reach > 0].sum() ** -0.5)
    points, each = hand.points * scale, np.arange(len(hand.points))
    areas = hand.areas * np.where(hand.reach > 0, scale**2, 1e-9 * scale**2) + 1e-15
    digits = DIGIT_WEIGHT * np.minimum(hand.along.T, BEYOND_ROOT)
    marks = np.column_stack([digits, REACH_WEIGHT * np.maximum(hand.reach, 0)])
    fine = Patches(points, vertex_normals(points, hand.faces), areas, hand.edges, each, each)
    return fine, scale, marks


def _palm_points(hand: Hand) -> Floats:
    """(k + 1, 3) the roots and the wrist, centered. They tell the palm from the back."""
    near_wrist = bell(hand.reach, 0.1) * hand.areas
    points = np.vstack([hand.roots, near_wrist @ hand.points / near_wrist.sum()])
    return points - points.mean(axis=0)
