"""The signs and order of the eigenfunctions, read off a finished map."""

from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Floats, Ints, normalized
from ..geometry.triangles import heaviest_corner
from ..paper.cost import Costs, automatic_alpha, costs
from ..paper.parameters import Settings
from ..parallel import both
from ..projection.placement import Placement
from ..result import EigenfunctionMatch
from ..shape.preparation import PreparedShape


def read_eigenfunctions(
    source: PreparedShape, target: PreparedShape, placement: Placement, settings: Settings
) -> EigenfunctionMatch:
    """The choice that agrees best with the map."""
    nearest = heaviest_corner(source.mesh.faces[placement.triangle], placement.barycentric)
    samples = target.surface.input_vertex
    root_areas = np.sqrt(target.spectrum.vertex_areas)

    def sampled(shape: PreparedShape, vertices: Ints) -> Floats:
        functions = shape.spectrum.eigenfunctions[:, : settings.count]
        values = shape.surface.carry(functions, shape.clean.vertex_of_input[vertices])
        return normalized(values.T * root_areas)

    cosines = sampled(source, nearest[samples]) @ sampled(target, samples).T
    rows, order = linear_sum_assignment(cosines**2, maximize=True)
    signs = np.where(cosines[rows, order] < 0, -1, 1)
    source_moments, target_moments = source.moments_for(settings), target.moments_for(settings)
    terms = costs(source_moments, target_moments, signs, order, automatic_alpha(source_moments))
    return eigenfunction_match(source, target, signs, order, terms)


def eigenfunction_match(
    source: PreparedShape, target: PreparedShape, signs: Ints, order: Ints, terms: Costs
) -> EigenfunctionMatch:
    source_spectrum, target_spectrum = source.spectrum.first(len(order)), target.spectrum
    source_functions, target_functions = both(
        partial(source.at_input_vertices, source_spectrum.eigenfunctions),
        partial(target.at_input_vertices, target_spectrum.eigenfunctions[:, order] * signs),
    )
    return EigenfunctionMatch(
        signs=signs,
        permutation=order,
        source_functions=source_functions,
        target_functions=target_functions,
        source_eigenvalues=source_spectrum.eigenvalues.copy(),
        target_eigenvalues=target_spectrum.eigenvalues[order],
        costs=terms,
    )
