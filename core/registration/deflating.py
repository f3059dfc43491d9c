"""A shape with its lumps shrunk, so that a huge head or belly counts as one lump among the limbs.

At unit area, a head of half the height takes two thirds of the patches and of every score.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, dot
from ..geometry.bands import all_distances
from ..linear.dense import product, squared_distances
from ..shape.descriptors import Descriptors
from ..shape.patches import Patches
from .arap import Deformer
from .shape_pair import ShapePair

THICKEST = 0.07  # The radius of the largest ball that may fit inside: a person's chest.
WITNESSES = 3  # A ball may hold this many patches, lest one crease make it small.
ACROSS = 0.3  # Only a patch whose normal has a smaller cosine with this one is on another side.
BLUR = 2
STIFF = 1e3


def deflated(pair: ShapePair) -> ShapePair:
    """The same coarse patches, moved and at unit area again. The working surfaces stay."""
    source, target = shapes = _deflated(pair.source.descriptors), _deflated(pair.target.descriptors)
    on_source, on_target = pair.pins.patches(*shapes)
    points = source.coarse.points[on_source], target.coarse.points[on_target]
    return ShapePair(
        replace(pair.source, descriptors=source),
        replace(pair.target, descriptors=target),
        replace(pair.pins, source_points=points[0], target_points=points[1]),
    )


def _deflated(shape: Descriptors) -> Descriptors:
    patches = shape.coarse
    scales = THICKEST / np.maximum(_thickness(patches), THICKEST)
    scales /= np.sqrt(patches.areas @ scales**2)
    frames = scales[:, None, None] * np.eye(3)
    points = Deformer(patches, patches.areas).positions(frames, patches.points, STIFF)
    distances = all_distances(points, patches.edges)
    coarse = replace(patches, points=points, areas=patches.areas * scales**2)
    return replace(shape, coarse=coarse, distances=distances)


def _thickness(patches: Patches) -> Floats:
    """(m,) the radius of the largest ball that touches each patch from inside."""
    points, normals = patches.points, patches.normals
    depths = dot(points, normals)[:, None] - product(normals, points.T)
    radii = squared_distances(points, points) / np.maximum(2 * depths, 1e-9)
    radii[product(normals, normals.T) > ACROSS] = np.inf
    smallest = np.sort(radii, axis=1)[:, min(WITNESSES, len(points) - 1)].clip(1e-3, 0.3)
    return np.exp(patches.blurred(np.log(smallest), BLUR))
