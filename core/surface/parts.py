"""Telling the body from the loose parts that ride with it."""

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Bools, Floats, Ints
from ..geometry.sampling import even_picks
from ..geometry.triangles import face_areas, interpolate

SMALL_PART = 0.02  # Of the largest part's area: eyes, teeth, buttons.
DOMINANT_PART = 0.6  # Of the whole area.
SMALL_BESIDE_DOMINANT = 0.04  # Of the whole area; a head, at 0.08, still counts as body.
REACH = 0.03  # What lies this close to the body (4 cm on a person) adds nothing to its shape.
# A part belongs to the body if this share of it is out of reach: a limb is, a shirt is not.
NEW_SHARE = 0.25
NEW_SHARE_BESIDE_DOMINANT = 0.6
SAMPLES = 4000


def sizable_parts(part_areas: Floats) -> Bools:
    return part_areas >= SMALL_PART * part_areas.max()


def body_parts(vertices: Floats, faces: Ints, part: Ints) -> Bools:
    """For each label in `part` (n,), whether it belongs to the body. The mesh has unit area."""
    if part.max() == 0:
        return np.ones(1, bool)
    areas, face_part = face_areas(vertices, faces), part[faces[:, 0]]
    shares = np.bincount(face_part, areas, part.max() + 1) / areas.sum()
    if shares.max() < SMALL_PART:  # Scales or plates: no part means anything alone.
        return sizable_parts(shares)
    dominant = shares.max() >= DOMINANT_PART
    eligible = shares >= SMALL_BESIDE_DOMINANT if dominant else sizable_parts(shares)
    picks = even_picks(areas, SAMPLES)
    samples, sample_part = _points_on(vertices, faces[picks]), face_part[picks]

    body = np.zeros(len(shares), bool)
    to_body = np.full(SAMPLES, np.inf)
    by_size = np.argsort(-shares, kind="stable")[: eligible.sum()]
    for label in by_size[np.isin(by_size, sample_part)]:
        own = sample_part == label
        new_share = np.mean(to_body[own] > REACH)
        if dominant and body.any():
            body[label] = NEW_SHARE_BESIDE_DOMINANT <= new_share < 1  # At 1 it does not touch.
        else:
            body[label] = new_share >= NEW_SHARE
        if body[label] and eligible.sum() > 1:
            to_body = np.minimum(to_body, cdist(samples, samples[own]).min(axis=1))
    return body


def _points_on(vertices: Floats, faces: Ints) -> Floats:
    """A point on each face; a large face, listed many times, gets many different ones."""
    weights = np.random.default_rng(0).dirichlet(np.ones(3), len(faces))
    return interpolate(vertices, faces, weights)
