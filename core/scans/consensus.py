"""Sets of descriptor matches that agree with each other. One alone is right half of the time."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, dot
from .anchors import SLACK, Anchors, distance_misses, on_model, tolerance
from .damage import Spans
from .descriptor_matches import DescriptorMatches
from .landmark_anchors import landmark_factors, rigid_anchors
from .scan_pair import ScanPair

WAVES, WAVE_SIZE = 3, 12  # Sets grow side by side; each wave starts where none has been.
NEIGHBORHOOD = 0.25  # On the scan at unit area: how far one match vouches for another.
BASE_SCORE = 0.3  # Even a plain match counts if it agrees with its neighbors.
DENIAL = 0.3  # For being too far apart, as fused limbs are. Being too near costs 1.
LEAST_SUPPORT, HALF_SUPPORT = 0.1, 0.5
SAME_PLACE = 0.15  # On the scan at unit area.
ISLAND_SCORE = 0.8  # Three fair descriptor matches.
SAME_SIZE, SIZE_BONUS = 0.1, 0.25  # Within this log of the objects' own sizes, score grows so.


def find_anchors(pair: ScanPair, found: DescriptorMatches) -> list[Anchors]:
    """Sets that put the scan in different places, the best first."""
    spans = pair.damage.spans(found.seeds, found.seeds)
    scores = np.maximum(found.scores + BASE_SCORE, 0.01) * landmark_factors(pair, found)
    is_own_size = np.abs(np.log(found.scales / pair.own_scale)) < SAME_SIZE
    scores[is_own_size] *= 1 + SIZE_BONUS
    unexplored, sets = scores.copy(), list[Anchors]()

    def add_wave(starts: Floats) -> None:
        best = starts.max(axis=2)
        roots = np.argsort(-best, axis=None, kind="stable")[:WAVE_SIZE]
        level, seed = np.unravel_index(roots, best.shape)
        choice = starts[level, seed].argmax(axis=1)
        chosen, totals = _grow(pair, found, scores, spans, (level, seed, choice))
        for own_level, choices, total in zip(level, chosen, totals, strict=True):
            seeds = np.flatnonzero(choices >= 0)
            taken, scale = (own_level, seeds, choices[seeds]), float(found.scales[own_level])
            places = found.places[taken]
            sets.append(Anchors(scale, found.seeds[seeds], places, found.rotations[taken], total))
            alike = slice(max(own_level - 1, 0), own_level + 2), seeds
            apart = on_model(pair, found.places[alike], places[:, None])
            unexplored[alike] *= apart > SAME_PLACE * scale + SLACK

    for _ in range(WAVES):
        add_wave(unexplored)
    if is_own_size.any():
        add_wave(unexplored * is_own_size[:, None, None])
    # Growth is greedy, so its root can decide how a head is turned. The best scale gets more roots.
    is_best = found.scales == max(sets, key=lambda each: each.inlier_score).scale
    add_wave(scores * is_best[:, None, None])

    distinct: list[Anchors] = []
    for anchors in sorted(sets, key=lambda each: -each.inlier_score):
        if not any(_coincide(pair, anchors, better) for better in distinct):
            distinct.append(anchors)
    # The objects' own sizes always get a hearing, even where a plain part fits better elsewhere.
    at_own_size = [each for each in distinct[1:] if each.scale in found.scales[is_own_size]][:1]
    distinct[1:] = at_own_size + [each for each in distinct[1:] if each not in at_own_size]
    distinct[0] = _with_island(pair, found, scores, spans, distinct[0])
    return rigid_anchors(pair, distinct[0].inlier_score) + distinct


def _with_island(
    pair: ScanPair, found: DescriptorMatches, scores: Floats, spans: Spans, anchors: Anchors
) -> Anchors:
    """Add the best set among the places that are left: a forearm whose arm is missing.

    What sound surface joins to an anchor is no island, however much a stump looks like a tail.
    """
    level = np.abs(found.scales - anchors.scale).argmin()
    scale, is_taken = found.scales[level], np.isin(found.seeds, anchors.seeds)
    distances = on_model(pair, found.places[level, :, :, None], anchors.places) / scale
    bounds = Spans(*(bound[:, None, is_taken] for bound in spans))
    is_free = (distance_misses(distances, bounds, scale)[0] < 1) & (distances > SAME_PLACE)
    is_cut_off = ~np.isin(pair.damage.region[found.seeds], pair.damage.region[anchors.seeds])
    left = scores * (is_free.all(axis=2) & is_cut_off[:, None])
    seed = np.argsort(-left[level].max(axis=1), kind="stable")[:WAVE_SIZE]
    roots = np.full(len(seed), level), seed, left[level, seed].argmax(axis=1)
    chosen, totals = _grow(pair, found, left, spans, roots)
    if totals.max() < ISLAND_SCORE:
        return anchors
    seeds = np.flatnonzero(chosen[totals.argmax()] >= 0)
    taken = level, seeds, chosen[totals.argmax(), seeds]
    return replace(
        anchors,
        seeds=np.concatenate([anchors.seeds, found.seeds[seeds]]),
        places=np.concatenate([anchors.places, found.places[taken]]),
        rotations=np.concatenate([anchors.rotations, found.rotations[taken]]),
    )


def _grow(
    pair: ScanPair,
    found: DescriptorMatches,
    scores: Floats,
    spans: Spans,
    roots: tuple[Ints, Ints, Ints],
) -> tuple[Ints, Floats]:
    """From each root, add the match that gains most until none does.

    Returns (roots, seeds) which match each seed got, or -1, and (roots,) the total gain.
    """
    (model, scan), (level, seed, choice) = pair.descriptors, roots
    sets, scales = np.arange(len(level)), found.scales[level, None, None].astype(np.float32)
    places, rotations, scores = found.places[level], found.rotations[level], scores[level]
    patches = model.coarse.of_vertex[places]
    points = model.fine.points[places].astype(np.float32) / scales[..., None]
    seed_points = scan.fine.points[found.seeds].astype(np.float32)
    support, clash = np.zeros((2, *places.shape), np.float32)
    chosen, totals = np.full(places.shape[:2], -1), np.zeros(len(sets))
    gain = scores[sets, seed, choice]
    while (growing := gain > 0).any():
        chosen[sets[growing], seed[growing]] = choice[growing]
        totals += gain * growing
        last = sets, seed, choice
        own = Spans(*(bound[seed, :, None] for bound in spans))
        distances = model.distances[patches[last][:, None, None], patches] / scales
        too_near, too_far = distance_misses(distances, own, scales)
        offsets = (points - points[last][:, None, None]).reshape(len(sets), -1, 3) @ rotations[last]
        on_scan = seed_points - seed_points[seed, None]
        offsets = offsets.reshape(points.shape) - on_scan[:, :, None]
        cosines = rotations.reshape(len(sets), -1, 9) @ rotations[last].reshape(-1, 9, 1)
        bent = dot(offsets, offsets) / (2 * tolerance(own, scales) ** 2)
        bent += 2 * (3 - cosines.reshape(places.shape))

        # Half of the support is for keeping the distance, and half for moving rigidly.
        near = np.exp(-((own.longest / NEIGHBORHOOD) ** 2))
        support += near / (1 + (too_near + too_far) ** 2) * (0.5 + 0.5 / (1 + bent))
        clash += np.clip(too_near - 1, 0, 1) / (1 + np.square(np.square(distances / NEIGHBORHOOD)))
        clash += np.clip(too_far - 1, 0, 1) * (DENIAL * near)
        gains = scores * ((support - clash - LEAST_SUPPORT) / (support + HALF_SUPPORT))
        gains[chosen >= 0] = 0
        seed, choice = np.divmod(gains.reshape(len(sets), -1).argmax(axis=1), gains.shape[2])
        gain = gains[sets, seed, choice] * growing
    return chosen, totals


def _coincide(pair: ScanPair, one: Anchors, other: Anchors) -> bool:
    """Whether most seeds that both have are in one place, and turned alike."""
    _, own, others = np.intersect1d(one.seeds, other.seeds, return_indices=True)
    is_near = on_model(pair, one.places[own], other.places[others]) < SAME_PLACE * other.scale
    is_turned_alike = np.einsum("aij,aij->a", one.rotations[own], other.rotations[others]) > 2
    return bool((is_near & is_turned_alike).sum() > len(own) / 2)
