"""A point on the source for every input vertex of the target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..judging.verdict import Verdict
from ..regions.region_fit import RegionFit
from ..shape.preparation import PreparedShape


class Placement(NamedTuple):
    triangle: Ints  # (n,) an input face of the source
    barycentric: Floats  # (n, 3)


class Outcome(NamedTuple):
    placement: Placement
    verdict: Verdict  # `local` is for the target's input vertices.
    # For the working vertices, whether each has a counterpart; None if all have.
    is_source_covered: Bools | None = None
    is_target_covered: Bools | None = None
    regions: Sequence[RegionFit] = ()


def meet_exactly(
    source: PreparedShape, target: PreparedShape, pairs: Ints, placement: Placement
) -> None:
    """Put each landmark on its very vertex, in place. The fit has brought the rest near."""
    if len(pairs) == 0:
        return
    triangle, barycentric = placement
    faces, clean = source.mesh.faces, source.clean
    corner_at = np.full(len(source.mesh.vertices), -1)
    corner_at[faces.ravel()] = np.arange(faces.size)
    twin_corner_at = np.full(len(clean.vertices), -1)  # For a vertex whose faces use its twin.
    twin_corner_at[clean.vertex_of_input[faces.ravel()]] = np.arange(faces.size)
    own = corner_at[pairs[:, 0]]
    corner = np.where(own >= 0, own, twin_corner_at[clean.vertex_of_input[pairs[:, 0]]])

    landmark_at = np.full(len(target.clean.vertices), -1)
    landmark_at[target.clean.vertex_of_input[pairs[:, 1]]] = np.arange(len(pairs))
    landmark = landmark_at[target.clean.vertex_of_input]  # Both sides of a seam move together.
    landmark[pairs[:, 1]] = np.arange(len(pairs))
    moved = landmark >= 0
    triangle[moved], barycentric[moved] = (
        corner[landmark[moved]] // 3,
        np.eye(3)[corner[landmark[moved]] % 3],
    )
