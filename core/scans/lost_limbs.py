"""Finding the limbs that a one-way fit has left in the air, or rolled.

An arm that is fused to the hip looks like nothing on the model, and is connected to the wrong
place. But what shows of it is still a tube of the right girth, which starts at the shoulder.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, Ints, length
from ..geometry.rotations import nearest_rotation, nearest_rotations, transformed
from ..parallel import in_parallel
from ..registration.arap import Deformer
from ..registration.arap_icp import closest_pairing
from ..registration.deformation_graph import Schedule
from ..registration.fit import Fit
from ..registration.limb_roll import ROLLS, grafted, rolled
from ..shape.descriptors import Descriptors
from ..shape.limbs import Limb, cross_sections
from .center_lines import SPACING, CenterLine, Cloud, Path, center_line, threaded, turns_along
from .one_way_icp import OneWayICP, Registration
from .posing import CARRYING_STIFFNESS, hold, pinned_goals

ROUNDS = 2  # A limb that has been found makes way for the next.
LOST_BELOW = 0.6  # The share of a limb on which the scan lies well.
# Of a limb's area, that the scan has; and of that, what lies well.
SHOWN_ABOVE, LOOSE_BELOW = 0.25, 0.85
TRUNK_CLAIM = 0.5  # A trunk can pass for an arm that is half sunk in it.
FEWEST_NODES = 3
# The share of a tube that must show. In a scan of nearly full size, a limb has to be somewhere.
TOLL = 0.06
LEAST_MOVE = 0.05  # A fit goes so far by itself.
TUBE_WALL = 0.02  # What lies this near a threaded limb belongs to it.
SETTLING = Schedule(steps=4, reach=0.02)
JOINING = replace(SETTLING, steps=2)


def with_limbs_found(icp: OneWayICP, registration: Registration) -> Registration:
    for _ in range(ROUNDS):
        fit, moved = _with_limbs_threaded(icp, registration)
        if not moved:
            break
        found = _untwisted(icp, icp.start(fit, registration.scale, SETTLING), moved, registration)
        if icp.shares @ (found.errors.explained - registration.errors.explained) <= 0:
            break
        registration = found
    return registration


def with_limbs_rolled(icp: OneWayICP, registration: Registration) -> Registration:
    """Each limb that the scan has, but lies on loosely, at its best roll."""
    areas, scale = icp.pair.model.descriptors.coarse.areas, registration.scale
    well, at_all = _landed(icp, registration)
    shown = [limb for limb in icp.pair.limbs if _share(at_all, areas, limb) > SHOWN_ABOVE]
    if not (loose := [limb for limb in shown if _share(well, at_all, limb) < LOOSE_BELOW]):
        return registration
    # The rolls are judged against a fit that has had the same steps.
    unrolled = icp.start(_paired(icp, registration.fit, scale), scale, SETTLING)
    return _untwisted(icp, unrolled, loose, unrolled)


def _landed(icp: OneWayICP, registration: Registration) -> tuple[Floats, Floats]:
    """(m,) the area of the scan that lies well on each node, and all that lies on it."""
    landed = partial(icp.landed, registration.partners, registration.scale)
    return landed(registration.errors.explained), landed()


def _share(part: Floats, whole: Floats, limb: Limb) -> float:
    return float(part[limb.patches].sum() / whole[limb.patches].sum())


def _untwisted(
    icp: OneWayICP, registration: Registration, limbs: list[Limb], before: Registration
) -> Registration:
    """Each of `limbs` at the roll that explains most of the scan, or else as it was `before`."""
    model, scan = icp.pair.model.descriptors, _at_scale(icp, registration.scale)
    fit = _paired(icp, registration.fit, registration.scale)
    starts = (rolled(scan, model, fit, limbs, angle) for angle in ROLLS)
    refits = [partial(icp.start, each, registration.scale, SETTLING) for each in starts]
    trials = [before, registration, *in_parallel(refits)]
    gains = [icp.landed(each.partners, 1, each.errors.explained) for each in trials]
    for limb in limbs:
        best = trials[np.argmax([gain[limb.patches].sum() for gain in gains])]
        points = best.fit.points * (registration.scale / best.scale)
        fit = grafted(fit, replace(best.fit, points=points), limb)
    return icp.start(_paired(icp, fit, registration.scale), registration.scale, JOINING)


def _with_limbs_threaded(icp: OneWayICP, registration: Registration) -> tuple[Fit, list[Limb]]:
    model, fit = icp.pair.model.descriptors, registration.fit
    nodes, node = model.coarse, model.coarse.of_vertex[registration.partners]
    cloud = Cloud(icp.points * registration.scale, icp.normals, icp.shares * registration.scale**2)
    on_limbs = [np.isin(node, limb.patches) for limb in icp.pair.limbs]
    firmness, taken = _claims(icp, registration)
    taken *= np.where(np.any(on_limbs, axis=0), 1, TRUNK_CLAIM)
    toll = TOLL if registration.is_partial else 0

    def thread(limb: Limb) -> tuple[CenterLine, Path]:
        line, base, is_own = center_line(model, limb), _base(limb), np.isin(node, limb.patches)
        arms = transformed(line.points[0] - nodes.points[base], fit.rotations[base])
        free = cloud._replace(areas=cloud.areas * np.where(is_own, 1, (1 - taken) ** 2 + 1e-6))
        return line, threaded(line, (fit.points[base] + arms).mean(axis=0), free, toll)

    offers = {
        limb: thread(limb)
        for limb, is_own in zip(icp.pair.limbs, on_limbs, strict=True)
        if cloud.areas @ (taken * is_own) <= LOST_BELOW * nodes.areas[limb.patches].sum()
    }
    points, rotations, moved = fit.points.copy(), fit.rotations.copy(), list[Limb]()
    # Two limbs may reach the same tube, so the one that suits it best chooses first.
    for limb in sorted(offers, key=lambda limb: offers[limb][1].cost):
        line, (path, _) = thread(limb) if moved else offers[limb]
        if len(path) < FEWEST_NODES:
            continue
        own, base = limb.patches, _base(limb)
        turns = turns_along(line, path, nearest_rotation(fit.rotations[base].sum(axis=0)))
        laid, turned = _laid_along(nodes.points[own], limb, line, path, turns)
        if length(laid - points[own]).max() > LEAST_MOVE:
            points[own], rotations[own], firmness[own] = laid, turned, 1
            walls = line.radii[1 : len(path)] + TUBE_WALL
            taken[(length(cloud.points[:, None] - path[1:]) < walls).any(axis=1)] = 1
            moved.append(limb)
    if moved:
        fit = replace(fit, points=points, rotations=rotations)
        fit = _relaxed(icp, fit, registration.scale, firmness)
    return fit, moved


def _claims(icp: OneWayICP, registration: Registration) -> tuple[Floats, Floats]:
    """From 0 to 1: how firmly each node lies, and how far each sample is taken by the fit."""
    nodes, explained = icp.pair.model.descriptors.coarse, registration.errors.explained
    well, at_all = (nodes.blurred(each, 1) for each in _landed(icp, registration))
    firmness = well / (at_all + 1e-12)
    # A sample is taken if it lies fairly well itself, on nodes that do not bulge to reach it.
    under = firmness[nodes.of_vertex[registration.partners]]
    return firmness, np.minimum(2 * explained, 1) * np.minimum(1.4 * under, 1)


def _base(limb: Limb) -> Ints:
    """The nodes at its root."""
    return limb.patches[limb.from_tip > limb.from_tip.max() - SPACING]


def _laid_along(
    points: Floats, limb: Limb, line: CenterLine, path: Floats, turns: Floats
) -> tuple[Floats, Floats]:
    """The limb's `points` and rotations with `line` on `path`. The rest follows the last node."""
    stations = line.from_tip[: len(path)]
    weights = cross_sections(np.maximum(limb.from_tip, stations[-1]), stations) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    carried = np.einsum("mki,kij->mkj", points[:, None] - line.points[: len(path)], turns) + path
    rotations = nearest_rotations(np.tensordot(weights, turns, 1))
    return np.einsum("mk,mki->mi", weights, carried), rotations


def _relaxed(icp: OneWayICP, fit: Fit, scale: float, firmness: Floats) -> Fit:
    """Nodes of little `firmness` (m,) spring back: the trunk had bulged to stand in for a limb."""
    nodes, rotations = icp.pair.model.descriptors.coarse, fit.rotations
    deformer = Deformer(nodes, nodes.areas)
    hold(icp.pair, deformer, nodes.areas * firmness**2)
    for _ in range(3):
        goals = pinned_goals(icp.pair, fit.points, rotations, scale)
        points = deformer.positions(rotations, goals, CARRYING_STIFFNESS)
        rotations = deformer.rotations(points, blur=1)
    return _paired(icp, replace(fit, points=points, rotations=rotations), scale)


def _paired(icp: OneWayICP, fit: Fit, scale: float) -> Fit:
    normals = transformed(icp.pair.model.descriptors.coarse.normals, fit.rotations)
    pairing = closest_pairing(_at_scale(icp, scale).coarse, fit.points, normals)
    return replace(fit, pairing=pairing)


def _at_scale(icp: OneWayICP, scale: float) -> Descriptors:
    """The scan, with its coarse patches and their distances at the model's size."""
    scan = icp.pair.scan.descriptors
    coarse = replace(scan.coarse, points=scan.coarse.points * scale)
    return replace(scan, coarse=coarse, distances=scan.distances * scale)
