"""The verdicts on the face and the hands, beside that on the body."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Ints, length
from ..findings import PART_CODES, Code, Finding
from ..judging.verdict import Verdict
from ..regions.region_fit import FACE, RegionFit
from ..search.confidence import TRUSTED
from ..shape.preparation import PreparedShape

BUST_RADIUS = 7.0  # In head coordinates. It takes in the shoulders, and no elbow.
SETTLED_BY_FACE = (Code.UNLIKE, Code.TIED, Code.AMBIGUOUS_PART, Code.UNMATCHED, Code.RECONNECTED)


class Parts(NamedTuple):
    confidences: dict[str, float]
    of_vertex: Ints  # (n,) for each input vertex, the position of its part in those, or -1
    is_placed: Bools  # (n,) whether the second level has had more say than the body


def judge_parts(target: PreparedShape, regions: Sequence[RegionFit]) -> Parts:
    confidences, of_vertex = dict[str, float](), np.full(len(target.clean.vertices), -1, np.int8)
    for name in PART_CODES:
        for region in regions:
            if region.name == name and region.confidence is not None:
                confidences[name] = min(confidences.get(name, 1), region.confidence)
                of_vertex[region.vertices[region.is_part]] = len(confidences) - 1
    is_placed, inputs = np.zeros(len(of_vertex), bool), target.clean.vertex_of_input
    for region in regions:
        is_placed[region.vertices[region.share > 0.5]] = True
    return Parts(confidences, of_vertex[inputs], is_placed[inputs])


def _is_bust(shape: PreparedShape) -> bool:
    head, points = shape.head, shape.as_input(shape.surface.vertices)
    return head is not None and bool(length(head.located(points)).max() < BUST_RADIUS)


def with_parts(body: Verdict, parts: Parts, *shapes: PreparedShape) -> Verdict:
    """A face says where a bust belongs, whatever its hair has made of the fit."""
    if not parts.confidences:
        return body
    confidence, findings, face = body.confidence, body.findings, parts.confidences.get(FACE, 0)
    is_bust = face >= TRUSTED and any(map(_is_bust, shapes))
    if is_bust and all(each.code in SETTLED_BY_FACE for each in findings):
        confidence, findings = max(confidence, face), []
    own = np.array(list(parts.confidences.values()))[parts.of_vertex]
    # Fingers may be paired well on the wrong hand. A character has only one face.
    is_face = parts.of_vertex == (0 if FACE in parts.confidences else -1)
    local = np.where(is_face, own, np.minimum(own, np.maximum(body.local, confidence)))
    doubts = [
        Finding(PART_CODES[name]) for name, each in parts.confidences.items() if each < TRUSTED
    ]
    return Verdict(confidence, np.where(parts.of_vertex >= 0, local, body.local), findings + doubts)
