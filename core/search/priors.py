"""What the user has said, where the faces are, and how the objects stand. All add to the energy."""

from typing import NamedTuple

import numpy as np

from ..anatomy.head import Head
from ..arrays import Floats, bell, length
from ..geometry.rotations import nearest_rotation
from ..registration.pairing import Pairing
from ..registration.shape_pair import ShapePair
from ..shape.preparation import PreparedShape

# For each landmark's squared miss. A wrong limb misses by 0.6 or more. A right map between unlike
# bodies may have slid by half of that, and that is just where users put landmarks.
LANDMARK_PENALTY, LANDMARK_PENALTY_IF_UNLIKE = 40.0, 13.0
DENIAL_PENALTY = 8.0  # For a one-way fit that puts the surroundings of all landmarks elsewhere.
FACE_PENALTY, FACE_SLIDE = 8.0, 3.0  # The back of a head is five eye distances from its face.
# Most characters stand upright, and nine in ten face one way. That settles only a close call.
UPRIGHT_BONUS, FACING_BONUS = 1.8, 2.3
STANCE_TOLERANCE = np.radians(30)
# Two balls stand alike however they are turned. So if the rotations hardly spread, stance still
# orders the maps, but is no reason to trust one.
CONGRUENT_SPREAD = 0.2


class Stance(NamedTuple):
    """Both are in energy, and negative for a map that keeps how the objects stand."""

    prior: float  # A reason to trust the map.
    preference: float  # A reason only to choose it in a close call.


def landmark_prior(pair: ShapePair, start: Pairing, *, is_rigid: bool) -> float:
    """For a map that begins at `start`; 0 without landmarks."""
    misses = pair.pins.misses(*pair.descriptors, start)
    return (LANDMARK_PENALTY if is_rigid else LANDMARK_PENALTY_IF_UNLIKE) * float(misses @ misses)


def face_prior(source: PreparedShape, target: PreparedShape, pairing: Pairing) -> float:
    """0 unless both have a face, and the map takes neither to the other."""
    if not (source.head and target.head):
        return 0
    (on_source, source_unit), (on_target, unit) = (
        _face(source, source.head),
        _face(target, target.head),
    )
    misses = (
        source.descriptors.distances[on_source, pairing.to_source[on_target]] / source_unit,
        target.descriptors.distances[on_target, pairing.to_target[on_source]] / unit,
    )
    return FACE_PENALTY * float(1 - bell(min(misses), FACE_SLIDE))


def _face(shape: PreparedShape, head: Head) -> tuple[int, float]:
    """The coarse patch between its eyes, and their distance on the working surface."""
    bridge = shape.clean.vertex_of_input[head.mesh.input_vertex[[head.bridge]]]
    patch = shape.descriptors.coarse.of_vertex[shape.surface.nearest_vertex(bridge)[0]]
    return int(patch), float(length(head.to_input(np.eye(3)[0]))) / shape.unit


def stance_of(areas: Floats, rotations: Floats) -> Stance:
    """For `rotations` (m, 3, 3) that may keep Z up, and the front too."""
    turn = nearest_rotation(np.tensordot(areas, rotations, 1))
    _, facing, upright = bell(np.arccos(np.diag(turn).clip(-1, 1)), STANCE_TOLERANCE)
    spread = np.sqrt(areas @ np.square(rotations - turn).sum(axis=(1, 2)))
    share = 1 - bell(spread, CONGRUENT_SPREAD)
    prior = -upright * (UPRIGHT_BONUS + FACING_BONUS * facing)
    return Stance(float(share * prior), float((1 - share) * prior))
