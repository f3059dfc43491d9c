"""One-way non-rigid ICP. Only the scan's points seek partners, so the model may stay uncovered."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Ints, dot, group_totals, length, normalized
from ..registration.correspondences import Residuals
from ..registration.deformation_graph import DETAIL_TOLERANCE, Schedule, pin_residuals
from ..registration.descent import FIRST_HOPS, HOPS, SPACE, nearest_by_descent, search_coordinates
from ..registration.embedding import Jacobians, moved_vertices
from ..registration.fit import Fit
from ..registration.pins import Pins
from ..shape.curvature import curvature_bands
from ..spectral.gradients import vertex_gradients
from ..spectral.laplacian import laplacian
from .scan_pair import ScanPair

SAMPLES = slice(None, None, 3)  # Of the scan's working vertices, which are sorted in space.
# A sample is half explained with this gap, strain, or one less the cosine between the normals.
GAP, STRAIN, FACING = 0.008, 12.0, 0.15
SLIP = 0.025  # The same for its distance from its partner, which is mostly along the surface.
AVERTED = 0.33  # A sample pulls half as hard if one less that cosine is this.
WHOLE_SCALE = 0.85  # A scan whose limbs are only fused is larger.
SWELLINGS = 0.8, 1.25  # The most that one step changes the scale.
ACROSS_A_JOIN = 0.8  # A partner anywhere wins if it is this much nearer than that down the slope.


class SampleErrors(NamedTuple):
    """For each sample of the scan."""

    gap: Floats
    slip: Floats
    facing: Floats
    detail: Floats
    strain: Floats

    @property
    def explained(self) -> Floats:
        squares = (self.gap / GAP) ** 2 + (self.strain / STRAIN) ** 2 + (self.facing / FACING) ** 2
        return 1 / (1 + squares + (self.slip / SLIP) ** 4)


@dataclass(frozen=True, eq=False)
class Registration:
    """The model, laid over the scan at `scale`."""

    fit: Fit
    scale: float
    partners: Ints  # For each sample of the scan, a working vertex of the model.
    errors: SampleErrors

    @property
    def is_partial(self) -> bool:
        return self.scale < WHOLE_SCALE


class _Correspondences(NamedTuple):
    jacobians: Jacobians  # To all the model's vertices.
    partners: Ints
    offsets: Floats  # From the partners to the samples.
    normals: Floats  # Of the partners.


class OneWayICP:
    """Serves fits near one `scale`, at which it reads the scan's curvature."""

    def __init__(self, pair: ScanPair, scale: float) -> None:
        scan, faces = pair.scan.descriptors, pair.scan.surface.faces
        self.pair, fine = pair, scan.fine
        self.points, self.normals = fine.points[SAMPLES], fine.normals[SAMPLES]
        areas = (fine.areas * ~pair.damage.is_cap)[SAMPLES]
        self.shares = areas / areas.sum()
        small = replace(fine, points=fine.points * scale, areas=fine.areas * scale**2)
        details = curvature_bands(small, pair.scan.surface, laplacian(fine.points, faces)[0])[1]
        self._details = details[SAMPLES]
        self._slopes = vertex_gradients(fine.points, faces, details, fine.centers[SAMPLES])

    def start(self, fit: Fit, scale: float, schedule: Schedule) -> Registration:
        """From a fit of which only the pairing of patches is known."""
        model, scan = self.pair.descriptors
        guess = model.coarse.centers[fit.pairing.to_target[scan.coarse.of_vertex[SAMPLES]]]
        return self._fitted(fit, scale, self._closest(fit, scale, guess, is_first=True), schedule)

    def resume(self, registration: Registration, schedule: Schedule) -> Registration:
        pairs = self._closest(
            registration.fit, registration.scale, registration.partners, is_first=True
        )
        return self._fitted(registration.fit, registration.scale, pairs, schedule)

    def landed(self, partners: Ints, scale: float, weights: Floats | float = 1.0) -> Floats:
        """(m,) the area of the samples that have their `partners` on each node."""
        nodes = self.pair.model.descriptors.coarse
        areas = self.shares * scale**2 * weights
        return group_totals(nodes.of_vertex[partners], areas, len(nodes))

    def pin_residuals(self, fit: Fit, scale: float) -> tuple[Residuals, Jacobians]:
        return pin_residuals(self._pins(scale), self.pair.model.descriptors, fit)

    def _pins(self, scale: float) -> Pins:
        return replace(self.pair.pins, source_points=self.pair.pins.source_points * scale)

    def _fitted(
        self, fit: Fit, scale: float, pairs: _Correspondences, schedule: Schedule
    ) -> Registration:
        model, graph = self.pair.model.descriptors, self.pair.graph_icp
        for stage in schedule.stages():
            gaps, details = self._residuals(pairs, scale, schedule)
            fit = graph.step(fit, pairs.jacobians, gaps, details, self._pins(scale), stage)
            # Nodes that have all drawn apart say that the scan is too large.
            covered = np.minimum(self.landed(pairs.partners, scale) / model.coarse.areas, 1)
            swelling = float(np.clip(graph.regularizer.swelling(fit, covered), *SWELLINGS))
            fit, scale = replace(fit, points=fit.points / swelling), scale / swelling
            pairs = self._closest(fit, scale, pairs.partners)

        gaps, details = self._residuals(pairs, scale, schedule)
        mismatch = np.log1p((details.amounts / DETAIL_TOLERANCE) ** 2)
        errors = SampleErrors(
            gap=np.abs(gaps.amounts),
            slip=length(pairs.offsets),
            facing=1 - dot(self.normals, pairs.normals),
            detail=mismatch.reshape(len(self.points), -1).sum(axis=1),
            strain=graph.regularizer.strain(fit)[model.coarse.of_vertex[pairs.partners]],
        )
        return Registration(fit, scale, pairs.partners, errors)

    def _closest(
        self, fit: Fit, scale: float, guess: Ints, *, is_first: bool = False
    ) -> _Correspondences:
        model = self.pair.model.descriptors
        goals, (jacobians, points, normals) = self.points * scale, moved_vertices(model, fit)
        queries, sites = (
            search_coordinates(goals, self.normals),
            search_coordinates(points, normals),
        )
        if is_first:
            partners = nearest_across_joins(queries, sites, model.rings, guess)
        else:
            partners = nearest_by_descent(queries, sites, model.rings, guess, HOPS)
        return _Correspondences(jacobians, partners, goals - points[partners], normals[partners])

    def _residuals(
        self, pairs: _Correspondences, scale: float, schedule: Schedule
    ) -> tuple[Residuals, Residuals]:
        """Point to plane, and toward where the scan is curved as each partner is."""
        partners, offsets, kinds = pairs.partners, pairs.offsets, list(schedule.details)
        weights = scale**2 * self.shares / (1 + dot(offsets, offsets) / schedule.reach**2)
        weights /= 1 + ((1 - dot(self.normals, pairs.normals)) / AVERTED) ** 2
        between = normalized(self.normals + pairs.normals)
        gradients = self._slopes[:, kinds] / scale
        lack = (self.pair.model.descriptors.details[partners] - self._details)[:, kinds]
        lack += dot(gradients, offsets[:, None])
        lack -= np.median(lack, axis=0)  # Each shape's details are taken from its own mean.
        rows = partners.repeat(len(kinds)), gradients.reshape(-1, 3), lack.ravel()
        return (
            Residuals(partners, between, dot(offsets, between), 2 * weights),
            Residuals(*rows, weights.repeat(len(kinds))),
        )


def nearest_across_joins(queries: Floats, sites: Floats, rings: Ints, guess: Ints) -> Ints:
    """As `nearest_by_descent`, but a hand that lies on a hip can win its points from the hip."""
    partners = nearest_by_descent(queries, sites, rings, guess, FIRST_HOPS)
    queries, sites = queries[SPACE], sites[SPACE]
    gaps, nearest = KDTree(sites).query(queries, eps=0.2)
    return np.where(gaps < ACROSS_A_JOIN * length(queries - sites[partners]), nearest, partners)
