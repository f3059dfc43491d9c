"""Finding the limbs that a drape has left in the air.

An arm that is fused to the hip looks like nothing on the model, and is connected to the wrong
place. But what shows of it is still a tube of the right girth, which starts at the shoulder.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, Ints, length
from ..fitting.deformation import Deformer
from ..fitting.elastic import closest_pairing
from ..fitting.fit import Fit
from ..fitting.plates import Schedule
from ..fitting.rolling import ROLLS, grafted, rolled
from ..geometry.rotations import nearest_rotation, nearest_rotations, transformed
from ..parallel import side_by_side
from ..shape.descriptors import Descriptors
from ..shape.limbs import Limb, cross_sections
from .center_lines import SPACING, CenterLine, Cloud, Path, center_line, threaded, turns_along
from .draping import Drape, Draper
from .posing import CARRYING_STIFFNESS, hold, pinned_goals

ROUNDS = 2  # A limb that has been found makes way for the next.
LOST_BELOW = 0.6  # The share of a limb on which the scan lies well.
TRUNK_CLAIM = 0.5  # A trunk can pass for an arm that is half sunk in it.
FEWEST_NODES = 3
# The share of a tube that must show. In a scan of nearly full size, a limb has to be somewhere.
TOLL = 0.06
LEAST_MOVE = 0.05  # A fit goes so far by itself.
TUBE_WALL = 0.02  # What lies this near a threaded limb belongs to it.
SETTLING = Schedule(steps=4, reach=0.02)
JOINING = replace(SETTLING, steps=2)


def with_limbs_found(draper: Draper, drape: Drape) -> Drape:
    for _ in range(ROUNDS):
        fit, moved = _with_limbs_threaded(draper, drape)
        if not moved:
            break
        found = _untwisted(draper, draper.start(fit, drape.scale, SETTLING), moved, drape)
        if draper.shares @ (found.residuals.explained - drape.residuals.explained) <= 0:
            break
        drape = found
    return drape


def _untwisted(draper: Draper, drape: Drape, limbs: list[Limb], before: Drape) -> Drape:
    """Each of `limbs` at the roll that explains most of the scan, or else as it was `before`."""
    model, scan = draper.pair.model.descriptors, _at_scale(draper, drape.scale)
    fit = _paired(draper, drape.fit, drape.scale)
    starts = (rolled(scan, model, fit, limbs, angle) for angle in ROLLS)
    refits = [partial(draper.start, each, drape.scale, SETTLING) for each in starts]
    trials = [before, drape, *side_by_side(refits)]
    gains = [draper.landed(each.partners, 1, each.residuals.explained) for each in trials]
    for limb in limbs:
        best = trials[np.argmax([gain[limb.patches].sum() for gain in gains])]
        points = best.fit.points * (drape.scale / best.scale)
        fit = grafted(fit, replace(best.fit, points=points), limb)
    return draper.start(_paired(draper, fit, drape.scale), drape.scale, JOINING)


def _with_limbs_threaded(draper: Draper, drape: Drape) -> tuple[Fit, list[Limb]]:
    model, fit = draper.pair.model.descriptors, drape.fit
    plates, plate = model.coarse, model.coarse.of_vertex[drape.partners]
    cloud = Cloud(draper.points * drape.scale, draper.normals, draper.shares * drape.scale**2)
    on_limbs = [np.isin(plate, limb.patches) for limb in draper.pair.limbs]
    firmness, taken = _claims(draper, drape)
    taken *= np.where(np.any(on_limbs, axis=0), 1, TRUNK_CLAIM)
    toll = TOLL if drape.is_partial else 0

    def thread(limb: Limb) -> tuple[CenterLine, Path]:
        line, base, is_own = center_line(model, limb), _base(limb), np.isin(plate, limb.patches)
        arms = transformed(line.points[0] - plates.points[base], fit.rotations[base])
        free = cloud._replace(areas=cloud.areas * np.where(is_own, 1, (1 - taken) ** 2 + 1e-6))
        return line, threaded(line, (fit.points[base] + arms).mean(axis=0), free, toll)

    offers = {
        limb: thread(limb)
        for limb, is_own in zip(draper.pair.limbs, on_limbs, strict=True)
        if cloud.areas @ (taken * is_own) <= LOST_BELOW * plates.areas[limb.patches].sum()
    }
    points, rotations, moved = fit.points.copy(), fit.rotations.copy(), list[Limb]()
    # Two limbs may reach the same tube, so the one that suits it best chooses first.
    for limb in sorted(offers, key=lambda limb: offers[limb][1].cost):
        line, (path, _) = thread(limb) if moved else offers[limb]
        if len(path) < FEWEST_NODES:
            continue
        own, base = limb.patches, _base(limb)
        turns = turns_along(line, path, nearest_rotation(fit.rotations[base].sum(axis=0)))
        laid, turned = _laid_along(plates.points[own], limb, line, path, turns)
        if length(laid - points[own]).max() > LEAST_MOVE:
            points[own], rotations[own], firmness[own] = laid, turned, 1
            walls = line.radii[1 : len(path)] + TUBE_WALL
            taken[(length(cloud.points[:, None] - path[1:]) < walls).any(axis=1)] = 1
            moved.append(limb)
    if moved:
        fit = replace(fit, points=points, rotations=rotations)
        fit = _relaxed(draper, fit, drape.scale, firmness)
    return fit, moved


def _claims(draper: Draper, drape: Drape) -> tuple[Floats, Floats]:
    """From 0 to 1: how firmly each plate lies, and how far each sample is taken by the drape."""
    plates, explained = draper.pair.model.descriptors.coarse, drape.residuals.explained
    well, at_all = (
        plates.blurred(draper.landed(drape.partners, drape.scale, weights), 1)
        for weights in (explained, 1.0)
    )
    firmness = well / (at_all + 1e-12)
    # A sample is taken if it lies fairly well itself, on plates that do not bulge to reach it.
    under = firmness[plates.of_vertex[drape.partners]]
    return firmness, np.minimum(2 * explained, 1) * np.minimum(1.4 * under, 1)


def _base(limb: Limb) -> Ints:
    """The plates at its root."""
    return limb.patches[limb.from_tip > limb.from_tip.max() - SPACING]


def _laid_along(
    points: Floats, limb: Limb, line: CenterLine, path: Floats, turns: Floats
) -> tuple[Floats, Floats]:
    """The limb's `points` and rotations with `line` on `path`. The rest follows the last node."""
    stations = line.from_tip[: len(path)]
    weights = cross_sections(np.maximum(limb.from_tip, stations[-1]), stations) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    carried = np.einsum("mki,kij->mkj", points[:, None] - line.points[: len(path)], turns) + path
    rotations = nearest_rotations(weights @ turns.reshape(-1, 9))
    return np.einsum("mk,mki->mi", weights, carried), rotations


def _relaxed(draper: Draper, fit: Fit, scale: float, firmness: Floats) -> Fit:
    """Plates of little `firmness` (m,) spring back: the trunk had bulged to stand in for a limb."""
    plates, rotations = draper.pair.model.descriptors.coarse, fit.rotations
    deformer = Deformer(plates, plates.areas)
    hold(draper.pair, deformer, plates.areas * firmness**2)
    for _ in range(3):
        goals = pinned_goals(draper.pair, fit.points, rotations, scale)
        points = deformer.positions(rotations, goals, CARRYING_STIFFNESS)
        rotations = deformer.rotations(points, blur=1)
    return _paired(draper, replace(fit, points=points, rotations=rotations), scale)


def _paired(draper: Draper, fit: Fit, scale: float) -> Fit:
    normals = transformed(draper.pair.model.descriptors.coarse.normals, fit.rotations)
    pairing = closest_pairing(_at_scale(draper, scale).coarse, fit.points, normals)
    return replace(fit, pairing=pairing)


def _at_scale(draper: Draper, scale: float) -> Descriptors:
    """The scan, with its coarse patches and their distances at the model's size."""
    scan = draper.pair.scan.descriptors
    coarse = replace(scan.coarse, points=scan.coarse.points * scale)
    return replace(scan, coarse=coarse, distances=scan.distances * scale)
