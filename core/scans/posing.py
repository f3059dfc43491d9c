"""Bringing the model roughly into the scan's pose, from a set of anchors."""

import numpy as np

from ..arrays import Floats, bell, group_means, length, normalized
from ..geometry.rotations import nearest_rotations, transformed
from ..linear.dense import product, squared_distances
from ..registration.arap import Deformer
from ..registration.arap_icp import (
    COARSE_GRIP,
    COARSE_NORMAL_WEIGHT,
    PIN_MASS,
    SOLVES_PER_PAIRING,
    sliding_goals,
)
from ..registration.fit import Fit
from ..registration.pairing import Pairing
from .anchors import Anchors
from .scan_pair import ScanPair

# With the scan at unit area: what keeps an anchor's weight finite, and how far it holds the model.
NEARNESS, ANCHOR_REACH = 0.05, 0.1
REWEIGHTINGS, WRONG_ANCHOR = 3, 0.05  # One that the others pull this far away counts half.
FREE_MASS = 1e-5  # For its area, of a node on which nothing lands.
CARRYING_STIFFNESS = 1e-2
# As the model settles it gets softer, and distances to the anchors steer it less.
STIFFNESS = (3e-3, 3e-3, 3e-3, 1e-3, 1e-3, 1e-3, 3e-4, 3e-4)
STEERING = (1, 0.5, 0.3, 0.2, 0.1, 0.1, 0.05, 0.05)
REACH = 0.05  # What is farther off is a limb yet to be found, and must not make the trunk bulge.


def pose_model(pair: ScanPair, anchors: Anchors) -> Fit:
    """The model's nodes, on the scan at `anchors.scale`."""
    nodes, patches = (shape.coarse for shape in pair.descriptors)
    deformer, scale = Deformer(nodes, nodes.areas), anchors.scale
    points, rotations, trust = _carried(pair, anchors, deformer)
    steering = _steering(pair, anchors, trust)
    table = np.hstack([patches.points * scale, patches.normals])
    areas = patches.areas * ~pair.damage.is_cap[patches.centers] * scale**2
    site_weights = np.repeat([1, COARSE_NORMAL_WEIGHT], 3)
    for stiffness, share in zip(STIFFNESS, STEERING, strict=True):
        sites = np.hstack([points, transformed(nodes.normals, rotations)])
        costs = squared_distances(table * site_weights, sites * site_weights)
        partner = (costs + share * steering).argmin(axis=1)
        gaps = np.sqrt(np.abs(costs[np.arange(len(partner)), partner]))
        residuals = areas * bell(gaps, REACH)
        landed = np.minimum(np.bincount(partner, residuals, len(nodes)), 2 * nodes.areas)
        means = group_means(partner, table, residuals, len(nodes))
        goals = np.where(landed[:, None] > 0, means[:, :3], points)
        normals = normalized(means[:, 3:])
        hold(pair, deformer, landed)
        for _ in range(SOLVES_PER_PAIRING):
            rotations = deformer.rotations(points, normals, blur=1)
            near = sliding_goals(points, goals, normals, COARSE_GRIP)
            points = deformer.positions(
                rotations, pinned_goals(pair, near, rotations, scale), stiffness
            )
    return Fit(points, rotations, Pairing(costs.argmin(axis=0), partner))


def hold(pair: ScanPair, deformer: Deformer, masses: Floats) -> None:
    """Draw the nodes to their goals by `masses` (m,), and those with landmarks firmly."""
    nodes = deformer.patches
    pinned = np.bincount(nodes.of_vertex[pair.pins.target_vertices], minlength=len(nodes))
    deformer.set_masses(masses + FREE_MASS * nodes.areas + PIN_MASS * pinned)


def pinned_goals(pair: ScanPair, goals: Floats, rotations: Floats, scale: float) -> Floats:
    nodes, pins, goals = pair.model.descriptors.coarse, pair.pins, goals.copy()
    node = nodes.of_vertex[pins.target_vertices]
    arms = transformed(pins.target_points - nodes.points[node], rotations[node])
    goals[node] = pins.source_points * scale - arms
    return goals


def _carried(pair: ScanPair, anchors: Anchors, deformer: Deformer) -> tuple[Floats, Floats, Floats]:
    """Points and rotations of nodes that follow their nearest anchors, and the trust in those."""
    (model, scan), scale = pair.descriptors, anchors.scale
    nodes, own = model.coarse, model.coarse.of_vertex[anchors.places]
    arms = nodes.points[:, None] - model.fine.points[anchors.places]
    spans = (length(arms) + model.distances[:, own]) / (2 * scale)
    carried = np.einsum("mai,aij->maj", arms, anchors.rotations)
    carried += scan.fine.points[anchors.seeds] * scale
    trust: Floats = np.ones(len(own))
    for _ in range(REWEIGHTINGS):
        weights = trust * (spans + NEARNESS) ** -6
        weights /= weights.sum(axis=1, keepdims=True)
        rotations = nearest_rotations(np.tensordot(weights, anchors.rotations, 1))
        goals = pinned_goals(pair, np.einsum("ma,mai->mi", weights, carried), rotations, scale)
        hold(pair, deformer, nodes.areas * (trust * bell(spans, ANCHOR_REACH)).max(axis=1))
        points = deformer.positions(rotations, goals, CARRYING_STIFFNESS)
        trust = bell(length(points[own] - carried[own, np.arange(len(own))]), WRONG_ANCHOR) + 1e-3
    return points, rotations, trust


def _steering(pair: ScanPair, anchors: Anchors, trust: Floats) -> Floats:
    """(scan patches, nodes) how much their distances to the anchors and landmarks nearby differ.

    It counts most far from any, where it leads a bent limb on to its tip.
    """
    (model, scan), pins = pair.descriptors, pair.pins
    places = model.coarse.of_vertex[np.concatenate([anchors.places, pins.target_vertices])]
    seeds = scan.coarse.of_vertex[np.concatenate([anchors.seeds, pins.source_vertices])]
    on_model, on_scan = model.distances[places], scan.distances[:, seeds]
    weights = np.append(trust, np.ones(len(pins))) * (on_scan + NEARNESS) ** -4
    weights /= weights.sum(axis=1, keepdims=True)
    costs = product(weights, on_model**2) - 2 * product(weights * on_scan * anchors.scale, on_model)
    remoteness = np.clip((on_scan.min(axis=1, keepdims=True) / (2 * ANCHOR_REACH)) ** 2, 0.2, 4)
    return ((costs - costs.min(axis=1, keepdims=True)) * remoteness).astype(np.float32)
