"""Pairs of vertices that the user says correspond."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, shortened
from ..errors import LandmarkError
from ..geometry.triangles import interpolate
from ..linear.dense import squared_distances
from ..shape.descriptors import Descriptors
from ..shape.preparation import PreparedShape
from ..surface.cleaning import STRAY
from .pairing import Pairing

MAX_LANDMARKS = 2000  # They are compared with each other, pair by pair.
TOGETHER, APART = 0.1, 0.3  # Along the surface.
FARTHEST_OFF = 0.005  # From the working surface, which is all that a pin can move.
STEERING_WEIGHT = 10.0


@dataclass(frozen=True, eq=False)
class Pins:
    """Landmarks on the working surfaces: the nearest vertices (k,) and exact points (k, 3)."""

    source_vertices: Ints
    source_points: Floats
    target_vertices: Ints
    target_points: Floats
    inputs: Ints  # (k, 2) the input vertices that the user named, the source's first

    @staticmethod
    def none() -> "Pins":
        vertices, points = np.empty(0, np.int64), np.empty((0, 3))
        return Pins(vertices, points, vertices, points, np.empty((0, 2), np.int64))

    def __len__(self) -> int:
        return len(self.source_vertices)

    @property
    def target_inputs(self) -> Ints:
        return self.inputs[:, 1]

    def patches(self, source: Descriptors, target: Descriptors) -> tuple[Ints, Ints]:
        return source.coarse.of_vertex[self.source_vertices], target.coarse.of_vertex[
            self.target_vertices
        ]

    def swapped(self) -> "Pins":
        """For a fit of the source onto the target."""
        on_source = self.source_vertices, self.source_points
        return Pins(self.target_vertices, self.target_points, *on_source, self.inputs[:, ::-1])

    def both_ways(self, target_count: int) -> "Pins":
        """For fitting each to the other, with the source's vertices numbered after the target's."""
        on_source, on_target = target_count + self.source_vertices, self.target_vertices
        return Pins(
            np.concatenate([on_source, on_target]),
            np.vstack([self.source_points, self.target_points]),
            np.concatenate([on_target, on_source]),
            np.vstack([self.target_points, self.source_points]),
            np.vstack([self.inputs, self.inputs[:, ::-1]]),
        )

    def widened(self, target: Descriptors) -> "Pins":
        """Each pin holds the vertices around it too, since a single one would draw out a spike."""
        held = target.rings[self.target_vertices].T.ravel()
        pin = np.tile(np.arange(len(self)), target.rings.shape[1])
        on_source = self.source_vertices[pin], self.source_points[pin]
        return Pins(*on_source, held, self.target_points[pin], self.inputs[pin])

    def steering(self, source: Descriptors, target: Descriptors) -> Floats | None:
        """(target patches, source patches) how much their distances to the landmarks differ."""
        if len(self) == 0:
            return None
        source_patches, target_patches = self.patches(source, target)
        differences = squared_distances(
            target.distances[:, target_patches], source.distances[:, source_patches]
        )
        return differences * np.float32(STEERING_WEIGHT / len(self))

    def are_joined_on_target(self, source: Descriptors, target: Descriptors) -> bool:
        """Whether two are together there and apart on the source, as on hands that are fused."""
        on_source, on_target = self.patches(source, target)
        is_together = target.distances[np.ix_(on_target, on_target)] < TOGETHER
        return bool((source.distances[np.ix_(on_source, on_source)][is_together] > APART).any())

    def misses(self, source: Descriptors, target: Descriptors, pairing: Pairing) -> Floats:
        """(k,) how far from each landmark's source the pairing puts its target."""
        source_patches, target_patches = self.patches(source, target)
        return source.distances[source_patches, pairing.to_source[target_patches]]


def checked_landmarks(landmarks: ArrayLike | None, source_count: int, target_count: int) -> Ints:
    """(k, 2) vertex numbers, or a `LandmarkError`."""
    form = "Landmarks must be a list of (source vertex, target vertex) pairs of whole numbers."
    try:
        pairs = np.asarray([] if landmarks is None else landmarks)
    except ValueError as error:
        raise LandmarkError(form) from error
    if pairs.size == 0:
        return np.empty((0, 2), np.int64)
    if pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iuf" or (pairs != pairs.round()).any():
        raise LandmarkError(form)
    if len(pairs) > MAX_LANDMARKS:
        raise LandmarkError(f"There are {len(pairs):,} landmarks. Keep {MAX_LANDMARKS:,} at most.")
    counts = source_count, target_count
    for row, side in np.argwhere((pairs < 0) | (pairs >= counts)):
        name = ("source", "target")[side]
        raise LandmarkError(
            f"Landmark {row + 1} names {name} vertex {pairs[row, side]}, but the {name} has "
            f"vertices 0 to {counts[side] - 1}. Give the source vertex first, and count from 0."
        )
    return pairs.astype(np.int64)


def pinned(source: PreparedShape, target: PreparedShape, pairs: Ints) -> Pins:
    """Place checked `pairs` on the working surfaces; `LandmarkError` if they cannot all be met."""
    source_vertices, target_vertices = (
        source.clean.vertex_of_input[pairs[:, 0]],
        target.clean.vertex_of_input[pairs[:, 1]],
    )
    for row in np.flatnonzero(source.clean.piece[source_vertices] == STRAY):
        raise LandmarkError(
            f"Landmark {row + 1} is on source vertex {pairs[row, 0]}, which belongs to no face. "
            "Move it onto the surface."
        )
    pins = Pins(*_placed(source, source_vertices), *_placed(target, target_vertices), pairs)
    on_target = pins.patches(source.descriptors, target.descriptors)[1]
    is_apart = target.descriptors.distances[np.ix_(on_target, on_target)] > APART
    same_source, same_target = (
        each[:, None] == each for each in (source_vertices, target_vertices)
    )
    split, merged = same_target & ~same_source, same_source & is_apart
    for clash, one, other in (split, "target", "source"), (merged, "source", "target"):
        for first, second in np.argwhere(clash):
            raise LandmarkError(
                f"Landmarks {first + 1} and {second + 1} contradict each other: they are at one "
                f"place on the {one} and at two on the {other}. Remove or move one of them."
            )
    return pins


def _placed(shape: PreparedShape, clean_vertices: Ints) -> tuple[Ints, Floats]:
    """The nearest working vertices, and the points, brought in from hair or out from a coat."""
    surface = shape.surface
    corners, weights = (
        surface.anchor_corners[clean_vertices],
        surface.anchor_weights[clean_vertices],
    )
    anchors = interpolate(surface.vertices, corners, weights)
    details = shape.clean.vertices[clean_vertices] * surface.scale - anchors
    return surface.nearest_vertex(clean_vertices), anchors + shortened(details, FARTHEST_OFF)
