"""The two ways from a pair of meshes to a `Match`."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from .arrays import Floats, Ints, normalized
from .dense.candidates import find_candidates
from .dense.fitting import Fit, fine_fit
from .dense.landmarks import checked_landmarks, pinned
from .dense.pairing import Pairing
from .dense.placement import place
from .geometry.triangles import heaviest_corner, interpolate
from .mesh import Mesh
from .paper.cost import automatic_alpha, costs
from .paper.eigenfunctions import assemble, match_eigenfunctions
from .paper.features import feature_points, nearest_by_signature
from .paper.settings import Settings
from .progress import Progress, ProgressCallback
from .result import EigenfunctionMatch, Match
from .shape import PreparedShape, prepared, prepared_pair


def match(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    landmarks: ArrayLike | None = None,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    candidate: int = 0,
    mirrored: bool = False,
) -> Match:
    settings, report = Settings(count), Progress(progress)
    source, target = prepared_pair(source, target, report.between(0, 0.4))
    pairs = checked_landmarks(landmarks, len(source.mesh.vertices), len(target.mesh.vertices))
    moving = target
    if mirrored:
        moving = prepared(
            Mesh(target.mesh.vertices * [-1, 1, 1], target.mesh.faces[:, ::-1]), "target"
        )
    pins = pinned(source, moving, pairs)
    candidates = find_candidates(source, moving, pins, report.between(0.4, 0.75))
    candidate %= len(candidates)
    report("Fitting the surfaces", 0.75)
    fit = fine_fit(source.descriptors, moving.descriptors, candidates[candidate].fit, pins, report)
    triangle, weights = place(source, moving, fit)
    corners = source.mesh.faces[triangle]
    nearest = heaviest_corner(corners, weights)
    features = feature_points(target)
    strain = candidates[candidate].strain[moving.descriptors.coarse.of_vertex]
    local = moving.at_input_vertices(np.exp(-(strain**2)))
    report("Done", 1)
    return Match(
        triangle,
        weights,
        corners,
        len(source.mesh.vertices),
        float(local.mean()),
        local,
        _repairs(source, target),
        _read_off(source, target, nearest, settings),
        np.column_stack([nearest[features], features]),
        pairs,
        "auto",
        candidate,
        len(candidates),
        mirrored,
    )


def match_by_paper(
    source: Mesh | PreparedShape,
    target: Mesh | PreparedShape,
    *,
    progress: ProgressCallback | None = None,
    count: int = Settings.count,
    weighting_count: int = Settings.weighting_count,
    signature_count: int = Settings.signature_count,
    heat_count: int = Settings.heat_count,
    threshold: float = Settings.threshold,
    alpha: float | None = None,
) -> Match:
    settings, report = (
        Settings(count, weighting_count, signature_count, heat_count, threshold),
        Progress(progress),
    )
    source, target = prepared_pair(source, target, report.between(0, 0.7))
    report("Searching the moments", 0.7)
    found = match_eigenfunctions(source, target, alpha=alpha, **vars(settings))
    partner = nearest_by_signature(source, target, found, settings)
    fit = Fit(
        source.surface.vertices[partner], np.zeros((len(partner), 3, 3)), Pairing(partner, partner)
    )
    triangle, weights = place(source, target, fit)
    corners = source.mesh.faces[triangle]
    features = feature_points(target)
    spans = source.descriptors.coarse.of_vertex[partner[target.descriptors.coarse.centers]]
    from .dense.pairing import distance_changes

    change = distance_changes(target.descriptors, source.descriptors, spans)
    local = target.at_input_vertices(
        np.exp(-((change / 0.1) ** 2))[target.descriptors.coarse.of_vertex]
    )
    report("Done", 1)
    return Match(
        triangle,
        weights,
        corners,
        len(source.mesh.vertices),
        float(local.mean()),
        local,
        _repairs(source, target),
        found,
        np.column_stack([heaviest_corner(corners, weights)[features], features]),
        np.empty((0, 2), int),
        "paper",
    )


def _repairs(source: PreparedShape, target: PreparedShape) -> list[str]:
    sides = ("source", source), ("target", target)
    return [f"The {name} {repair}" for name, shape in sides for repair in shape.clean.repairs]


def _read_off(
    source: PreparedShape, target: PreparedShape, nearest: Ints, settings: Settings
) -> EigenfunctionMatch:
    """The signs and order under which the eigenfunctions agree best with a map."""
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
