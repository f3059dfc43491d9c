"""The signs and order of the eigenfunctions, read off a finished map."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Floats, Ints, normalized
from ..geometry.triangles import interpolate
from ..result import EigenfunctionMatch
from ..shape import PreparedShape
from .cost import automatic_alpha, costs
from .eigenfunctions import assemble
from .settings import Settings


def read_off(
    source: PreparedShape, target: PreparedShape, nearest: Ints, settings: Settings
) -> EigenfunctionMatch:
    """The choice that agrees best with `nearest` (n_target,), a source vertex for each."""
    samples = target.surface.input_vertex
    root_areas = np.sqrt(target.spectrum.vertex_areas)

    def sampled(shape: PreparedShape, vertices: Ints) -> Floats:
        at, surface = shape.clean.vertex_of_input[vertices], shape.surface
        functions = shape.spectrum.eigenfunctions[:, : settings.count]
        values = interpolate(functions, surface.anchor_corners[at], surface.anchor_weights[at])
        return normalized(values.T * root_areas)

    cosines = sampled(source, nearest[samples]) @ sampled(target, samples).T
    rows, order = linear_sum_assignment(cosines**2, maximize=True)
    signs = np.where(cosines[rows, order] < 0, -1, 1)
    ours, theirs = source.moments_for(settings), target.moments_for(settings)
    terms = costs(ours, theirs, signs, order, automatic_alpha(ours))
    return assemble(source, target, signs, order, terms)
