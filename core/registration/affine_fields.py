"""Smooth affine fields that lay two unlike shapes on each other, and how plausible each is.

A change of size says little here. A score is the mean log of several measures that a wrong
pairing raises: each is noisy, and they seldom err together.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..geometry.rotations import transformed
from ..shape.descriptors import Descriptors
from ..small_matrices import svd
from .arap import edge_weights
from .pairing import Pairing

NOISE_FLOOR = 1e-3


class Fields(NamedTuple):
    """Patches, laid on the other shape in k ways."""

    points: Floats  # (m, 3, k)
    rotations: Floats  # (m, 3, 3, k)
    scales: Floats  # (m, k)
    frames: Floats  # (m, 3, 3, k) the whole linear map around each patch

    def take(self, patches: slice) -> "Fields":
        return Fields(*(each[patches] for each in self))


def field_scores(
    source: Descriptors, target: Descriptors, fields: Fields, pairings: list[Pairing]
) -> Floats:
    """(k,) for `fields` of the target's patches and then the source's. Less is better."""
    split, back = len(target.coarse), [each.swapped() for each in pairings]
    measures = _measures(target, source, fields.take(np.s_[:split]), pairings)
    measures += _measures(source, target, fields.take(np.s_[split:]), back)
    return np.log(measures / 2 + NOISE_FLOOR).mean(axis=0)


def _measures(
    domain: Descriptors, codomain: Descriptors, fields: Fields, pairings: list[Pairing]
) -> Floats:
    """(6, k) what is amiss on one shape, from which each pairing's `to_source` leads."""
    patches, partners = domain.coarse, np.column_stack([each.to_source for each in pairings])
    normals = transformed(patches.normals.astype(np.float32), fields.rotations)
    facing = np.einsum("mik,mki->mk", normals, codomain.coarse.normals[partners])
    curvatures = np.abs(domain.coarse_curvature[:, None] - codomain.coarse_curvature[partners])
    trips = np.column_stack([each.round_trips(domain) for each in pairings])
    stretches = svd(np.moveaxis(fields.frames[::3], 3, 1), compute_uv=False) + NOISE_FLOOR

    first, second = patches.edges.T
    turns = fields.rotations.take(first, axis=0)
    bending = turns - fields.rotations.take(second, axis=0)
    spans = (patches.points[first] - patches.points[second]).astype(np.float32)
    expected = transformed(spans, turns) * fields.scales[first, None]
    shear = fields.points.take(first, axis=0) - fields.points.take(second, axis=0) - expected
    weights = np.sqrt(edge_weights(patches))
    return np.array(
        [
            1 - patches.areas @ facing,
            patches.areas @ curvatures.sum(axis=2),
            patches.areas @ trips,
            _norms(bending).mean(axis=0),
            np.log(stretches[..., 0] / stretches[..., 2]).mean(axis=0),
            weights @ _norms(shear) / weights.sum() * len(patches) ** 0.5,
        ]
    )


def _norms(values: Floats) -> Floats:
    """(e, k) over the axes in between."""
    values = values.reshape(len(values), -1, values.shape[-1])
    return np.sqrt(np.einsum("eik,eik->ek", values, values))
