"""The last step of a wrap: onto the surface itself, with no face turned over."""

import numpy as np

from ..arrays import dot
from ..geometry.graphs import neighbor_means
from ..geometry.triangles import area_vectors
from .wrapping import Wrap, Wrapper

SHRUNK = 0.25  # A face that keeps less of its area, along its normal, is about to fold.
ROUNDS, RIM = 20, 3


def untangled(wrapper: Wrapper, smooth: Wrap) -> Wrap:
    """The way from the smooth mesh to the surface is evened out wherever it would fold a face."""
    mesh, target, pulls = wrapper.source, wrapper.target, wrapper.pulls * ~wrapper.is_pinned
    free, similarities, triangle, is_laid = smooth
    means = neighbor_means(mesh.edges, len(free))
    triangle, places, _ = target.projected(free, triangle)

    # The rim of a lid stays smooth, wherever the last vertices that were laid happen to be.
    inward = is_laid.astype(float)
    for _ in range(RIM):
        inward = np.minimum(inward, means @ inward)
    shares = pulls * np.clip(2 * inward - 1, 0, 1)
    moves, faces = (places - free) * shares[:, None], mesh.locator.faces
    before = area_vectors(free, faces)
    for number in range(ROUNDS):
        is_folding = dot(area_vectors(free + moves, faces), before) < SHRUNK * dot(before, before)
        rows = np.unique(faces[is_folding])
        rows = rows[pulls[rows] > 0]
        moves[rows] = (moves[rows] + means[rows] @ moves) / 2
        if number < ROUNDS / 2:  # After that, a fold is worse than a gap.
            triangle[rows], landed, _ = target.projected(free[rows] + moves[rows], triangle[rows])
            moves[rows] += (landed - free[rows] - moves[rows]) * shares[rows, None]
    return Wrap(free + moves, similarities, triangle, is_laid)
