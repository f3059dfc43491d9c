"""For each of a few seeds on the scan, the places on the model that look like it, at any scale."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats, Ints, dot, length
from ..linear.dense import product
from ..parallel import in_parallel
from ..shape.descriptors import Descriptors
from ..shape.patches import gather
from .charts import Charts, trace_charts, turns
from .scan_pair import ScanPair

SEED_COUNT, PLACE_COUNT = 64, 1200
# The scan's size on the model, which is the root of its share of the area: down to a hand.
SCALES = 1.1 / 1.17 ** np.arange(15)
# Of a chart, with the scan at unit area: a shoulder, or a foot with its ankle. A small part is
# read in larger charts, since the model has no detail as fine as its own.
RADII = np.where(SCALES > 0.22, 0.18, 0.33)
MODEL_RAYS, SCAN_RAYS = 12, 24  # The scan's rays are taken by turns, which halves the angle.
KEPT = 24  # Places for each seed and scale.
USUAL_SHARE = 0.03  # A match scores above 0 if it is better than this share of the places.
NOISE = 0.02  # What two samplings of one surface differ by.
CURVED_RADIUS = 0.05  # Places crowd where the surface is more curved than this.


@dataclass(frozen=True, eq=False)
class DescriptorMatches:
    scales: Floats
    seeds: Ints  # (s,) working vertices of the scan
    places: Ints  # (scales, s, KEPT) working vertices of the model
    rotations: Floats  # (scales, s, KEPT, 3, 3) from the model to the scan
    scores: Floats  # (scales, s, KEPT) the log of how much better than usual each looks


def match_descriptors(pair: ScanPair) -> DescriptorMatches:
    model, scan = pair.descriptors
    seeds = gather(scan.fine, SEED_COUNT).centers
    stops = pair.damage.is_border | pair.damage.is_crease
    on_scan = trace_charts(scan, seeds, SCAN_RAYS, RADII.max(), stops)
    on_model = trace_charts(
        model, _places(model), MODEL_RAYS, (RADII * SCALES).max(), np.zeros(len(model.fine), bool)
    )

    rows, usual_rank = np.arange(len(seeds))[:, None], int(USUAL_SHARE * len(on_model.centers))

    def compared(radius: float, scale: float) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        costs, soundness = _differences(on_scan, radius, on_model, radius * scale)
        lowest = costs.min(axis=1) + NOISE
        order = np.argsort(lowest, axis=1)
        best, usual = order[:, :KEPT], lowest[rows, order[:, usual_rank, None]]
        return best, costs[rows, :, best].argmin(axis=2), lowest[rows, best], usual, soundness

    found = in_parallel([partial(compared, *each) for each in zip(RADII, SCALES, strict=True)])
    place, turn, cost, usual, soundness = (np.array(each) for each in zip(*found, strict=True))
    for radius in np.unique(RADII):
        usual[radius == RADII] = usual[radius == RADII].min(axis=0)
    seed_frames = (turns(SCAN_RAYS) @ on_scan.frames[:, None])[rows, turn]
    return DescriptorMatches(
        SCALES,
        seeds,
        places=on_model.centers[place],
        rotations=on_model.frames[place].swapaxes(-1, -2) @ seed_frames,
        scores=np.log(usual / cost) * soundness[:, :, None],
    )


def _places(model: Descriptors) -> Ints:
    """Working vertices, evenly spread in position and in normal."""
    fine = model.fine
    bends = length(fine.normals[model.rings] - fine.normals[:, None]).mean(axis=1)
    spans = length(fine.points[model.rings] - fine.points[:, None]).mean(axis=1)
    crowding = np.clip(CURVED_RADIUS * bends / (spans + 1e-9), 1, 4)
    return gather(replace(fine, areas=fine.areas * crowding), PLACE_COUNT).centers


def _differences(
    scan: Charts, scan_radius: float, model: Charts, model_radius: float
) -> tuple[Floats, Floats]:
    """(seeds, turns, places) mean squared differences over the sound samples, by one product.

    Also returns the share of each seed's chart that is sound.
    """
    features, weights = scan.read(scan_radius)
    soundness = weights.mean(axis=(1, 2))
    rays = (np.arange(SCAN_RAYS)[:, None] + np.arange(0, SCAN_RAYS, 2)) % SCAN_RAYS
    features, weights = features[:, rays], weights[:, rays]
    totals = weights.sum(axis=(2, 3), keepdims=True)
    weights = weights / np.maximum(totals, 1)
    own = (dot(features, features) * weights).sum(axis=(2, 3), keepdims=True) + (totals < 1)
    left = [-2 * features * weights[..., None], weights, own]
    others = model.read(model_radius)[0]
    right = [others, dot(others, others), np.ones(len(others), np.float32)]
    costs = product(
        np.hstack([each.reshape(len(features) * SCAN_RAYS, -1) for each in left]),
        np.hstack([each.reshape(len(others), -1) for each in right]).T,
    )
    return costs.reshape(len(features), SCAN_RAYS, -1), soundness
