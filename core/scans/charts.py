"""Polar charts: what a surface looks like along straight walks from a point.

A chart needs nothing but its own surroundings, so it reads the same on a part as on the whole. A
change of scale only moves its samples along the rays, and a turn only renumbers the rays.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, normalized
from ..linear.dense import product
from ..shape.descriptors import Descriptors

STEP = 0.0125  # About one edge of the working surface.
HOPS = 2  # To the nearest vertex, after each step.
RING_RADII = np.array([1, 2, 3]) / 3  # Where a chart is read, as shares of its radius.
POSITION_WEIGHT = 2.0  # Of offsets, in radii, beside unit normals.


@dataclass(frozen=True, eq=False)
class Charts:
    """For c centers with r rays each, at s steps from 0."""

    centers: Ints  # (c,) working vertices
    frames: Floats  # (c, 3, 3) rows: the first ray's direction, a right angle on, and the normal
    # (s, c, r, 6) the offset and the normal: outward, sideways and up, as the ray set out.
    samples: Floats
    is_sound: Bools  # (s, c, r) the ray has met no stop so far

    def read(self, radius: float) -> tuple[Floats, Floats]:
        """Features (c, r, rings, 6) that have no unit, and their weights (c, r, rings)."""
        steps = np.arange(len(self.samples))
        blend = np.maximum(1 - np.abs(RING_RADII[:, None] * (radius / STEP) - steps), 0)
        blend = blend.astype(np.float32)
        features, weights = (
            product(blend, table.reshape(len(steps), -1)).reshape(-1, *table.shape[1:])
            for table in (self.samples, self.is_sound.astype(np.float32))
        )
        features[..., :3] *= POSITION_WEIGHT / radius
        return np.moveaxis(features, 0, 2), np.moveaxis(weights, 0, 2)


def trace_charts(
    shape: Descriptors, centers: Ints, ray_count: int, radius: float, stops: Bools
) -> Charts:
    """Rays stop counting at the working vertices `stops` (w,)."""
    sites = shape.fine.points.astype(np.float32)
    site_normals = normalized(shape.fine.blurred(shape.fine.normals, 1)).astype(np.float32)
    ring_sites = sites[shape.rings]
    ring_halves = dot(ring_sites, ring_sites) / 2
    frames = _tangent_frames(site_normals[centers])
    ray_frames = (turns(ray_count) @ frames[:, None]).reshape(-1, 3, 3)

    vertex = centers.repeat(ray_count)
    points: Floats = sites[vertex]
    directions: Floats = ray_frames[:, 0]
    path, stopped = [np.stack([points, site_normals[vertex]], axis=1)], [stops[vertex]]
    for _ in range(int(radius / STEP) + 1):
        points = points + np.float32(STEP) * directions
        for _ in range(HOPS):
            reach = np.einsum("nki,ni->nk", ring_sites.take(vertex, axis=0), points)
            vertex = shape.rings[vertex, (ring_halves.take(vertex, axis=0) - reach).argmin(axis=1)]
        normals = site_normals.take(vertex, axis=0)
        points = points - dot(points - sites.take(vertex, axis=0), normals)[:, None] * normals
        directions = normalized(directions - dot(directions, normals)[:, None] * normals)
        path.append(np.stack([points, normals], axis=1))
        stopped.append(stopped[-1] | stops[vertex])

    samples: Floats = np.stack(path, axis=1)
    samples[:, :, 0] -= samples[:, :1, 0].copy()
    local = samples.reshape(len(samples), -1, 3) @ np.ascontiguousarray(ray_frames.swapaxes(1, 2))
    layout = len(path), len(centers), ray_count
    local = np.ascontiguousarray(local.reshape(len(local), -1, 6).swapaxes(0, 1))
    return Charts(centers, frames, local.reshape(*layout, 6), ~np.reshape(stopped, layout))


def turns(count: int) -> Floats:
    """(count, 3, 3) that turn a frame about its normal by equal steps: `turn @ frame`."""
    angles = np.arange(count) * (2 * np.pi / count)
    matrices = np.tile(np.eye(3, dtype=np.float32), (count, 1, 1))
    matrices[:, 0, 0] = matrices[:, 1, 1] = np.cos(angles)
    matrices[:, 0, 1], matrices[:, 1, 0] = np.sin(angles), -np.sin(angles)
    return matrices


def _tangent_frames(normals: Floats) -> Floats:
    axes = np.eye(3, dtype=np.float32)[np.abs(normals).argmin(axis=1)]
    first = normalized(np.cross(normals, axes))
    return np.stack([first, np.cross(normals, first), normals], axis=1)
