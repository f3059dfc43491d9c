"""The center line of a limb or a trunk, and its thickness along the way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Bools, Floats, Ints, bell, dot, length, normalized
from ..geometry.graphs import nearest_staggered_seed
from .solid import Solid

STATIONS = 64
SMOOTHING = 1.2  # In cells.
WIDEST = 1.2  # In depths beyond the ball that fits: what lies farther out is an ear or a fin.
MEDIAL = 1.5  # The power of its depth with which a cell draws the line. A fold or a strap cannot.


@dataclass(frozen=True, eq=False)
class MedialLine:
    """`points` (STATIONS, 3) at equal steps, and the `widths` (STATIONS, 2) of the slices there.

    The first is the radius of a disc with a slice's area, and the second of one with its spread.
    """

    points: Floats
    widths: Floats

    @staticmethod
    def through(points: Floats, widths: Floats) -> "MedialLine":
        """From any number of both. Round slices need one width each."""
        marks = np.append(0, np.cumsum(length(np.diff(points, axis=0)) + 1e-12))
        stations = np.linspace(0, marks[-1], STATIONS)
        columns = *points.T, *np.broadcast_to(widths.T, (2, len(points)))
        table = np.column_stack([np.interp(stations, marks, column) for column in columns])
        return MedialLine(table[:, :3], table[:, 3:])

    @property
    def girths(self) -> Floats:
        return self.widths[:, 0]

    @cached_property
    def length(self) -> float:
        return float(length(np.diff(self.points, axis=0)).sum()) + 1e-12

    @cached_property
    def tangents(self) -> Floats:
        return normalized(gaussian_filter1d(self.points, 2.0, axis=0, order=1, mode="nearest"))

    def at(self, shares: Floats | float) -> Floats:
        """(..., 3) at those `shares` of its length."""
        return np.stack([np.interp(shares, SHARES, column) for column in self.points.T], axis=-1)

    def girth_at(self, shares: Floats | float) -> Floats:
        return np.asarray(np.interp(shares, SHARES, self.girths))

    def share_of(self, point: Floats) -> float:
        """Where it comes nearest to the `point`."""
        return float(SHARES[length(self.points - point).argmin()])

    def part(self, start: float, end: float) -> "MedialLine":
        shares = np.linspace(start, end, STATIONS)
        widths = [np.interp(shares, SHARES, column) for column in self.widths.T]
        return MedialLine(self.at(shares), np.column_stack(widths))

    def led_in(self, root: Floats) -> "MedialLine":
        """Starting at `root`, and going straight to its own start."""
        return MedialLine.through(
            np.vstack([root, self.points]), self.widths[[0, *range(STATIONS)]]
        )

    def led_out(self, tip: Floats) -> "MedialLine":
        return self.part(1, 0).led_in(tip).part(1, 0)


SHARES = np.linspace(0, 1, STATIONS)


def medial_line(solid: Solid, path: Ints, cells: Bools) -> MedialLine:
    """Along a `path` of cells, drawn to the middle of those of the `cells` (c,) that are nearby."""
    own, depths = np.union1d(np.flatnonzero(cells), path), solid.depths[path]
    line = MedialLine.through(_smoothed(solid.points[path], SMOOTHING), depths)
    step, heights = (each[own] for each in nearest_staggered_seed(solid.graph, path, -depths))
    marks = np.append(0, np.cumsum(length(np.diff(solid.points[path], axis=0)) + 1e-12))
    station = np.rint(marks[step] * (STATIONS - 1) / max(marks[-1], 1e-12))
    points = solid.points[own]
    volumes = solid.volumes[own]
    say = volumes * solid.depths[own] ** MEDIAL
    say *= bell(heights.clip(0), WIDEST * depths[step] + 2 * solid.cell)
    width = max(SMOOTHING * solid.cell, 0.4 * np.median(line.girths), line.length / STATIONS)
    width /= line.length
    for _ in range(2):
        station = _slid(line, points, station.astype(np.intp))
        offsets = points - line.points[station]
        along = dot(offsets, line.tangents[station])
        offsets -= along[:, None] * line.tangents[station]
        kernel = np.exp(-(((SHARES[station] + along / line.length - SHARES[:, None]) / width) ** 2))
        kernel += 1e-12
        shifts = kernel @ (say[:, None] * offsets) / (kernel @ say)[:, None]
        squares = dot(offsets - shifts[station], offsets - shifts[station])
        totals, span = kernel @ volumes, width * line.length * np.sqrt(np.pi)
        squared = [totals / (np.pi * span), 2 * (kernel @ (volumes * squares)) / totals]
        widths = np.sqrt(np.column_stack(squared) + (solid.cell / 4) ** 2)
        line = MedialLine.through(_smoothed(line.points + shifts, width * STATIONS), widths)
    return line


def _slid(line: MedialLine, points: Floats, station: Ints) -> Ints:
    """Each point's nearest station, among those about its present one: a limb may curl back."""
    near = (station[:, None] + np.arange(-10, 11)).clip(0, STATIONS - 1)
    return near[np.arange(len(near)), length(line.points[near] - points[:, None]).argmin(axis=1)]


def _smoothed(points: Floats, width: float) -> Floats:
    """With both ends in place."""
    margin = int(4 * width) + 1
    padded = np.pad(points, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, width, axis=0)[margin:-margin]
