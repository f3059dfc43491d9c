"""Points of the scan with their places on the model, and when their distances agree."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .damage import Spans
from .scan_pair import ScanPair

# Two distances agree within a patch of the model, and a share of their length.
SLACK, STRETCH = 0.03, 0.1


@dataclass(frozen=True, eq=False)
class Anchors:
    scale: float
    seeds: Ints  # (a,) working vertices of the scan
    places: Ints  # (a,) working vertices of the model
    rotations: Floats  # (a, 3, 3) from the model to the scan
    inlier_score: float


def distance_misses(distances: Floats, spans: Spans, scales: Floats) -> tuple[Floats, Floats]:
    """By how many tolerances the model's `distances`, at the scan's size, are short and long."""
    unit = tolerance(spans, scales)
    too_near, too_far = spans.shortest - distances, distances - spans.longest
    return np.maximum(too_near, 0) / unit, np.maximum(too_far, 0) / unit


def tolerance(spans: Spans, scales: Floats) -> Floats:
    return SLACK / scales + STRETCH * np.minimum(spans.longest, 1)


def on_model(pair: ScanPair, first: Ints, second: Ints) -> Floats:
    """The distances between working vertices of the model."""
    model = pair.model.descriptors
    return model.distances[model.coarse.of_vertex[first], model.coarse.of_vertex[second]]
