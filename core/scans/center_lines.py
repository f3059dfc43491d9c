"""The center line of a limb, and threading it through a cloud of points with normals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, dot, length, normalized
from ..geometry.sampling import even_picks
from ..linear.dense import squared_distances
from ..shape.descriptors import Descriptors
from ..shape.limbs import Limb, cross_sections

SPACING = 0.06  # Between the nodes of a line.
BLUR = 0.018  # Points of one tube put its center within this of each other.
CANDIDATES = 150  # Places that are tried for each node.
ROOT_SLACK, LINK_SLACK = 0.08, 0.025  # The first link stretches more, as a shoulder shrugs.
# Beside a gain of 1 for a node in a full tube: the cost of a right angle.
BENDING = 0.4
DOUBLING_BACK = 0.8  # In links. Nearer to an earlier node, one would count the same tube twice.


@dataclass(frozen=True, eq=False)
class CenterLine:
    """From the root of a limb to its tip."""

    points: Floats  # (k, 3)
    radii: Floats  # (k,)
    from_tip: Floats  # (k,)


class Cloud(NamedTuple):
    points: Floats
    normals: Floats
    areas: Floats


class Path(NamedTuple):
    nodes: Floats  # (j, 3)
    cost: float  # The lower, the better the cloud bears it out. The root alone has 0.


def center_line(shape: Descriptors, limb: Limb) -> CenterLine:
    stations = np.linspace(limb.length, SPACING / 2, round(limb.length / SPACING) + 1)
    points, normals = shape.coarse.points[limb.patches], shape.coarse.normals[limb.patches]
    weights = cross_sections(stations, limb.from_tip) ** 2 * shape.coarse.areas[limb.patches]
    weights /= weights.sum(axis=1, keepdims=True) + np.finfo(float).tiny
    # The least-squares center and radius of a tube, which uneven patches do not pull aside.
    mean_points, mean_normals = weights @ points, weights @ normals
    radii = weights @ dot(points, normals) - dot(mean_points, mean_normals)
    radii /= np.maximum(1 - dot(mean_normals, mean_normals), 0.1)
    return CenterLine(mean_points - radii[:, None] * mean_normals, radii, stations)


def threaded(line: CenterLine, root: Floats, cloud: Cloud, toll: float) -> Path:
    """The first nodes of `line`, from `root` for as far as the `cloud` bears them out.

    Each must show the share `toll` of a tube, on average. It is a dynamic program
    in which each place for a node keeps its cheapest path.
    """
    spans = length(np.diff(line.points, axis=0))
    paths, costs = root[None, None], np.zeros(1)
    best, lowest = paths[0], 0.0
    for link, span in enumerate(spans):
        reach = spans[: link + 1].sum() + 2 * ROOT_SLACK
        is_near = (length(cloud.points - root) < reach) & (cloud.areas > 0)
        if not is_near.any():
            break
        near = Cloud(*(each[is_near] for each in cloud))
        centers, fullness = _tube_centers(near, line.radii[link + 1])
        steps = centers[:, None] - paths[:, -1]
        gaps = length(steps)
        table = costs + ((gaps - span) / (LINK_SLACK if link else ROOT_SLACK)) ** 2 / 2
        if link:
            heading = normalized(paths[:, -1] - paths[:, -2])
            table += BENDING * (1 - dot(steps, heading) / np.maximum(gaps, 1e-9))
            to_earlier = squared_distances(centers, paths[:, :-1].reshape(-1, 3))
            table += to_earlier.reshape(*gaps.shape, -1).min(axis=2) < (DOUBLING_BACK * span) ** 2
        costs = table.min(axis=1) + toll - fullness
        paths = np.concatenate([paths[table.argmin(axis=1)], centers[:, None]], axis=1)
        if costs.min() < lowest:
            best, lowest = paths[costs.argmin()], float(costs.min())
    return Path(best, lowest)


def turns_along(line: CenterLine, path: Floats, turn: Floats) -> Floats:
    """(j, 3, 3) that lay `line` on `path` (j, 3) with the least twist, going on from `turn`."""
    tangents = (normalized(np.gradient(each, axis=0)) for each in (line.points[: len(path)], path))
    turns = []
    for at_rest, wanted in zip(*tangents, strict=True):
        now = at_rest @ turn
        swing = normalized(np.cross(now, wanted)) * np.arccos(np.clip(now @ wanted, -1, 1))
        turn = turn @ Rotation.from_rotvec(-swing).as_matrix()
        turns.append(turn)
    return np.array(turns)


def _tube_centers(cloud: Cloud, radius: float) -> tuple[Floats, Floats]:
    """Where tubes of `radius` may have their centers, and how much of each the cloud shows."""
    votes = cloud.points - radius * cloud.normals
    centers = votes[np.unique(even_picks(np.sqrt(cloud.areas), CANDIDATES))]
    for _ in range(2):  # Steps of mean shift.
        weights = np.exp(-np.minimum(squared_distances(centers, votes) / BLUR**2, 30)) * cloud.areas
        totals = weights.sum(axis=1)
        centers = weights @ votes / totals[:, None]
    full = 2 * np.pi * max(radius, BLUR) * np.pi**0.5 * BLUR
    return centers, np.minimum(totals / full, 1)
