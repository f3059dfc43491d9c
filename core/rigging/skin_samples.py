"""Pairs of corresponding points, to which the bones are fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, group_means
from ..geometry.sampling import even_picks
from ..geometry.triangles import corner_matrix, face_areas
from .body_tree import Skin

SAMPLE_COUNT = 12_000
LEAST_IMAGE = 1e-3  # The share of the source's area that the map must reach.


class RiggingError(ValueError):
    """The source's weights or the map cannot give a rig. The message is for the user."""


@dataclass(frozen=True, eq=False)
class Samples:
    """(k, 3) points on the `target`, and the `Skin.levers` of their images on the source.

    `areas` (k,) are what each stands for on the source.
    """

    target: Floats
    levers: sparse.csr_array
    areas: Floats

    @cached_property
    def weights(self) -> sparse.csr_array:
        return self.levers[:, 3::4]

    @cached_property
    def source(self) -> Floats:
        return self.levers @ np.tile(np.eye(4, 3), (self.weights.shape[1], 1))

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        """(s, 3, 3) the variance of each bone's samples, and their covariance with the target."""
        table, count = self.weights.tocoo(), self.weights.shape[1]
        say = self.areas[table.row] * table.data**2
        both = np.hstack([self.source, self.target])[table.row]
        centered = both - group_means(table.col, both, say, count)[table.col]
        products = (centered[:, :3, None] * centered[:, None]).reshape(-1, 18)
        moments = group_means(table.col, products, say, count).reshape(-1, 3, 6)
        return moments[..., :3], moments[..., 3:]


def sample_skin(source: Skin, target: Skin, carry: sparse.csr_array, source_area: float) -> Samples:
    """Sample the target. The sparse (n_t, n_s) `carry` interpolates the source at its vertices.

    `source_area` is that of the part which the target has.
    A face counts with the smaller of its own area and its image's. So neither a prop that the map
    collapses, nor a face that it tears, has much say.
    """
    vertices, faces, own = target.vertices, target.faces, target.face_areas
    image = face_areas(carry @ source.vertices, faces) * (own > 0)
    if image.sum() <= LEAST_IMAGE * source_area:
        raise RiggingError("The map takes all of the target to one spot. Match again")
    areas = np.minimum(own * (source_area / own.sum()), image)
    density = areas * (carry @ rarity(source))[faces[:, 0]]
    picks = even_picks(density, SAMPLE_COUNT)
    blend = face_points(faces[picks], len(vertices))
    shares = areas[picks] / density[picks] * (density.sum() / SAMPLE_COUNT)
    return Samples(blend @ vertices, blend @ carry @ source.levers, shares)


def rarity(source: Skin) -> Floats:
    """(n,) how densely to sample, so that a bone's samples grow only as the root of its area."""
    return source.weights @ (source.areas @ source.weights) ** -0.5


def face_points(faces: Ints, vertex_count: int) -> sparse.csr_array:
    """Sparse (f, n) weights of one random point in each of `faces`."""
    barycentric = np.random.default_rng(0).dirichlet(np.ones(3), len(faces))
    return corner_matrix(faces, barycentric, vertex_count)
