"""The paper's search from end to end: two meshes in, matched eigenfunctions out."""

from collections.abc import Sequence
from math import isfinite

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .blas import one_thread
from .geometry.closest import SurfaceLocator
from .geometry.triangles import interpolate
from .mesh import Mesh
from .paper.cost import automatic_alpha, balanced, costs
from .paper.moments import Moments, Weighting, compute_moments, soft_thresholds, standard_signatures
from .paper.parameters import Settings
from .paper.search import search
from .reporting.readout import eigenfunction_match
from .result import EigenfunctionMatch
from .shape.preparation import PreparedShape, prepared_pair


@one_thread()
def match_eigenfunctions(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    count: int = Settings.count,
    weighting_count: int = Settings.weighting_count,
    signature_count: int = Settings.signature_count,
    heat_count: int = Settings.heat_count,
    threshold: float = Settings.threshold,
    alpha: float | None = None,
    balance: bool = True,
    signatures: tuple[ArrayLike, ArrayLike] | None = None,
    weightings: Sequence[Weighting] | None = None,
) -> EigenfunctionMatch:
    """Find the signs and order of the target's eigenfunctions by their third-order moments.

    Args:
        count: N, the number of functions to match, from 2 to 30.
        weighting_count: P, the number of soft-threshold weighting functions.
        signature_count: Q, the number of times at which the heat signature is sampled.
        heat_count: h, the number of eigenfunctions in the heat signature.
        threshold: TH, for a surface of unit area.
        alpha: The weight of the gradient terms; by default it balances them with the others.
        balance: Give the two gradient terms an equal say in the search. Without it, the search
            minimizes `costs.total` as the paper prints it.
        signatures: Your own psi_q, used as given: arrays (n_source, Q) and (n_target, Q).
        weightings: Your own w_p: functions from an array of |phi| to weights of the same shape.
    """
    settings = Settings(count, weighting_count, signature_count, heat_count, threshold)
    if alpha is not None and not (isfinite(alpha) and alpha >= 0):
        raise ValueError(f"alpha must be None or a number from 0 up, not {alpha!r}.")
    source, target = prepared_pair(source, target)
    if signatures is None and weightings is None:
        source_moments, target_moments = source.moments_for(settings), target.moments_for(settings)
    else:
        given = (None, None) if signatures is None else _checked(signatures, source, target)
        source_moments = _custom_moments(source, settings, given[0], weightings)
        target_moments = _custom_moments(target, settings, given[1], weightings)
    alpha = automatic_alpha(source_moments) if alpha is None else alpha
    weighed = (
        balanced(source_moments, target_moments) if balance else (source_moments, target_moments)
    )
    best = search(*weighed, alpha)[0]
    terms = costs(source_moments, target_moments, best.signs, best.order, alpha)
    return eigenfunction_match(source, target, best.signs, best.order, terms)


def _checked(
    signatures: tuple[ArrayLike, ArrayLike], source: PreparedShape, target: PreparedShape
) -> list[Floats]:
    tables = [np.asarray(values, float) for values in signatures]
    tables = [table[:, None] if table.ndim == 1 else table for table in tables]
    rows = len(source.mesh.vertices), len(target.mesh.vertices)
    shapes = [table.shape for table in tables]
    if len(tables) != 2 or tables[0].ndim != 2 or shapes != [(n, shapes[0][1]) for n in rows]:
        raise ValueError(
            f"signatures must be two arrays of shapes ({rows[0]}, Q) and ({rows[1]}, Q), "
            f"one row for each vertex of the source and of the target, not {shapes}."
        )
    if not all(np.isfinite(table).all() for table in tables):
        raise ValueError("signatures must be finite; replace their NaN and infinite values.")
    return tables


def _custom_moments(
    shape: PreparedShape,
    settings: Settings,
    signatures: Floats | None,
    weightings: Sequence[Weighting] | None,
) -> Moments:
    spectrum = shape.spectrum_of(settings.spectrum_size)
    functions = spectrum.eigenfunctions[:, : settings.count]
    if weightings is None:
        weightings = soft_thresholds(settings.weighting_count, settings.threshold)
    if len(weightings) == 0 or not all(np.isfinite(w(np.abs(functions))).all() for w in weightings):
        raise ValueError("weightings must be one or more functions that return finite weights.")
    if signatures is None:
        signatures = standard_signatures(spectrum, settings)
    else:
        signatures = _on_working_surface(shape, signatures)
    faces = shape.surface.faces
    return compute_moments(faces, spectrum.vertex_areas, functions, signatures, weightings)


def _on_working_surface(shape: PreparedShape, values: Floats) -> Floats:
    """`values` (n, Q) at the input's vertices, sampled at the working ones."""
    clean, surface = shape.clean, shape.surface
    locator = SurfaceLocator(clean.vertices, clean.faces)
    start = locator.face_at(clean.vertex_of_input[surface.input_vertex])
    triangle, weights = locator.walk(surface.vertices / surface.scale, start)
    return interpolate(values, clean.input_vertex[clean.faces[triangle]], weights)
