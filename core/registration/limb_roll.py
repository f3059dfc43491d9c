"""Trying each limb at another roll, and each end at the turn of its root.

A limb is nearly a tube, so a fit can settle with a forearm rolled and the palm on the back of the
hand. No small step leaves that state; a fresh start a third of a turn away does.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import normalized
from ..geometry.rotations import nearest_rotation, transformed
from ..shape.descriptors import Descriptors
from ..shape.limbs import Limb, cross_sections, find_ends, find_limbs
from .arap_icp import closest_pairing
from .deformation_graph import GraphICP, Schedule
from .fit import Fit
from .misfit import Misfit
from .pairing import Pairing
from .shape_pair import ShapePair

ROLLS = (2 * np.pi / 3, -2 * np.pi / 3)  # A fit recovers from a sixth of a turn by itself.
HOPELESS = 0.5  # A roll whose score is this far behind after one step seldom catches up.
UNROLLED = -2.5  # Even a rolled arm can fit well, but not with a `Misfit.score` below this.
RAMP = 0.55  # The share of a limb, from its root, over which a roll builds up.
ROOT = 0.75  # Of an end's patches, those beyond this share from the tip.
PARTNER_REACH = 0.2  # A rolled patch finds its new partner within this distance of the old one.


def untwisted(pair: ShapePair, fit: Fit, misfit: Misfit, schedule: Schedule) -> Fit | None:
    """With each limb at its best roll; None if all are."""
    source, target = pair.descriptors
    best, scores = fit, {limb: misfit.score(limb.patches) for limb in find_limbs(target)}
    if not (limbs := [limb for limb, score in scores.items() if score > UNROLLED]):
        return None
    icp, one_step = _limb_icp(pair, limbs), replace(schedule, steps=1)
    for angle in ROLLS:
        trial, left = icp.fit(rolled(source, target, fit, limbs, angle), one_step)
        hopeful = [limb for limb in limbs if left.score(limb.patches) < scores[limb] + HOPELESS]
        if hopeful:
            trial, left = _limb_icp(pair, hopeful).fit(trial, schedule)
        for limb in hopeful:
            if (score := left.score(limb.patches)) < scores[limb]:
                best, scores[limb] = grafted(best, trial, limb), score
    return None if best is fit else best


def turned_back(pair: ShapePair, fit: Fit, misfit: Misfit, schedule: Schedule) -> Fit | None:
    """With each end that faces away from its root turned back, if it fits better so; else None.

    A head can settle back to front. No roll undoes that, since its neck is wrung both ways.
    """
    source, target = pair.descriptors
    best, rest = fit, target.coarse.points
    for end in find_ends(target):
        own, root = end.patches, end.patches[end.from_tip >= np.quantile(end.from_tip, ROOT)]
        if (score := misfit.score(own)) < UNROLLED:
            continue
        turn, mean_turn = (nearest_rotation(fit.rotations[each].sum(0)) for each in (root, own))
        if np.vdot(turn, mean_turn) > 1:  # They differ by less than a right angle.
            continue
        points, rotations = fit.points.copy(), fit.rotations.copy()
        points[own] = points[root].mean(axis=0) + (rest[own] - rest[root].mean(axis=0)) @ turn
        rotations[own] = turn
        start = _paired_again(source, target, replace(fit, points=points, rotations=rotations))
        trial, left = _limb_icp(pair, [end]).fit(start, schedule)
        if left.score(own) < score:
            best = grafted(best, trial, end)
    return None if best is fit else best


def _limb_icp(pair: ShapePair, limbs: list[Limb]) -> GraphICP:
    is_free = np.zeros(len(pair.target.descriptors.coarse), bool)
    is_free[np.concatenate([limb.patches for limb in limbs])] = True
    return GraphICP(*pair.descriptors, pair.pins, is_free)


def rolled(
    source: Descriptors, target: Descriptors, fit: Fit, limbs: list[Limb], angle: float
) -> Fit:
    """The fit with each of the target's `limbs` rolled about its center line."""
    points, rotations = fit.points.copy(), fit.rotations.copy()
    for limb in limbs:
        own, along = limb.patches, limb.from_tip
        nearby = cross_sections(along, along) * target.coarse.areas[own]
        nearby /= nearby.sum(axis=1, keepdims=True)
        centers = nearby @ points[own]
        axes = normalized((nearby * (along - (nearby @ along)[:, None])) @ points[own])
        share = np.clip((1 - along / limb.length) / RAMP, 0, 1)
        rolls = Rotation.from_rotvec(axes * (angle * share)[:, None]).as_matrix()
        points[own] = centers + transformed(points[own] - centers, rolls)
        rotations[own] = rotations[own] @ rolls
    return _paired_again(source, target, replace(fit, points=points, rotations=rotations))


def _paired_again(source: Descriptors, target: Descriptors, fit: Fit) -> Fit:
    normals = transformed(target.coarse.normals, fit.rotations)
    too_far = (source.distances[fit.pairing.to_source] > PARTNER_REACH).astype(np.float32)
    return replace(fit, pairing=closest_pairing(source.coarse, fit.points, normals, too_far))


def grafted(fit: Fit, other: Fit, limb: Limb) -> Fit:
    """`fit`, with one limb taken from `other`."""
    taken = np.isin(np.arange(len(fit.points)), limb.patches)
    growth = fit.growth
    if growth is not None and other.growth is not None:
        growth = np.where(taken[:, None], other.growth, growth)
    kept, offered = fit.pairing, other.pairing
    return Fit(
        np.where(taken[:, None], other.points, fit.points),
        np.where(taken[:, None, None], other.rotations, fit.rotations),
        Pairing(
            np.where(taken, offered.to_source, kept.to_source),
            np.where(taken[offered.to_target], offered.to_target, kept.to_target),
        ),
        growth,
    )
