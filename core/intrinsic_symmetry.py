"""A shape's own left-right symmetry, in any pose: its match to its mirror image.

Under that map each eigenfunction keeps or changes its sign. The paper's gradient moments, which
change sign in a mirror, are what tells it from the identity.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.special import expit

from .arrays import Floats, Ints, group_totals
from .blas import one_thread
from .errors import MeshError
from .geometry.graphs import nearest_seed
from .geometry.symmetry import exact_images
from .geometry.triangles import heaviest_corner, vertex_areas
from .initialization.self_symmetry import OTHER_TIP, exchanges_tips
from .matcher import Matcher, Options
from .matching import PREPARING_SHARE
from .mesh import Mesh
from .progress import Progress, ProgressCallback
from .result import Match
from .search.confidence import TRUSTED
from .shape.extremities import find_extremities
from .shape.mirror_image import mirror_image
from .shape.preparation import PreparedShape, prepared

NONE = 0.2  # A lower confidence is no symmetry.
# Any flat shape, such as a hand, fits itself when it is turned over. So the less far the map moves
# its points, the better the curvature must agree.
MOVES, AGREEMENTS, AGREEMENT_SPREAD = (0.15, 0.2), (0.88, 0.6), 0.035
STRETCH, STRETCH_SPREAD = 0.17, 0.02  # The mean logarithm by which regions change their area.
MOST_WAYS = 3
UNLIKE_LIMBS = 0.3  # For the way between them, how much longer one of two twins may seem.
CLEAR = 0.04  # A point that is so much nearer to one side than to the other is on it.
SIDE_ROUNDS = 3


@one_thread()
def find_symmetry(mesh: Mesh | PreparedShape, *, progress: ProgressCallback | None = None) -> Match:
    """Find, for each vertex, the point of the same mesh that is its twin on the other side.

    The two sides may differ in pose and in topology. `eigenfunctions.signs` is -1 for the
    antisymmetric functions. Raises `MeshError` if the shape has no two like sides.
    """
    report = Progress(progress)
    shape = prepared(mesh, "mesh", report.between(0, PREPARING_SHARE))
    matcher = Matcher(mirror_image(shape), shape)

    def attempt(hints: Ints, progress: Progress) -> Match:
        found = matcher.match_unmirrored(hints, Options(), progress)
        # The image has the same faces, wound the other way.
        corners, barycentric = found.corners[:, ::-1], found.barycentric[:, ::-1]
        found = replace(found, corners=corners, barycentric=barycentric, mirrored=True, warnings=[])
        found, is_exact = _made_exact(shape.mesh, found)
        return replace(found, confidence=1.0 if is_exact else _confidence(shape, found))

    found = attempt(np.empty((0, 2), np.int64), report.between(PREPARING_SHARE, 0.8))
    if found.confidence < 1 and (hints := _missed_exchanges(shape, found)):
        others = map(attempt, hints, report.between(0.8, 1).shares(len(hints)))
        best = max(others, key=lambda each: each.confidence)
        found = best if best.confidence > found.confidence / 2 else found
    if found.confidence < NONE:
        raise MeshError(
            "The mesh has no two like sides. It must be whole, with its limbs apart from the body."
        )
    return found


def sides(shape: PreparedShape, symmetry: Match) -> Floats:
    """(n,) about how far each vertex is from the midline, at unit area. One side is negative.

    A point is nearer to anything on its own side than to the image of that.
    """
    twins, graph = _working_twins(shape, symmetry), shape.descriptors.fine.graph
    coarse = shape.descriptors.coarse
    own = np.array([coarse.centers[_moves(shape, twins).argmax()]])
    for _ in range(SIDE_ROUNDS):
        lead = nearest_seed(graph, np.unique(twins[own]))[1] - nearest_seed(graph, own)[1]
        lead = (lead - lead[twins]) / 2
        own = np.flatnonzero(lead >= min(CLEAR, lead.max()))
    values = shape.at_input_vertices(lead)
    return np.asarray(values - symmetry.transfer(values)) / 2


def _missed_exchanges(shape: PreparedShape, found: Match) -> list[Ints]:
    """Ways to pair the limbs' tips, as (k, 2) input vertices, if the map leaves twins in place.

    The search likes that, since a limb has its own mirror image's pose. But two that stay may be
    twins if each other tip is about as far from the one as from the other.
    """
    coarse, distances = shape.descriptors.coarse, shape.descriptors.distances
    limbs = shape.descriptors.memoized(find_extremities)
    tips = limbs.tips[limbs.weights == 1]
    images = _twin_patches(shape, _working_twins(shape, found))[tips]
    staying = np.flatnonzero(distances[tips, images] < OTHER_TIP).tolist()

    def unlikeness(pair: tuple[int, int]) -> float:
        a, b = distances[tips[list(pair)]][:, np.delete(tips, pair)]
        return float(np.abs(a - b).max(initial=0) / distances[tips[pair[0]], tips[pair[1]]])

    pairs = [each for each in combinations(staying, 2) if unlikeness(each) < UNLIKE_LIMBS]
    pairs.sort(key=unlikeness)
    vertices, ways = shape.surface.input_vertex[coarse.centers], {}
    for first in pairs[:MOST_WAYS]:
        partners, left = images.copy(), set(staying)
        for a, b in first, *pairs:
            if {a, b} <= left:
                partners[[a, b]], left = tips[[b, a]], left - {a, b}
        hints = np.delete(np.column_stack([partners, tips]), list(left), axis=0)
        ways[partners.tobytes()] = vertices[hints]
    return list(ways.values())


def _made_exact(mesh: Mesh, found: Match) -> tuple[Match, bool]:
    """Vertices that have a twin in a plane mirror get that very one. Also whether most have."""
    twins = exact_images(mesh.vertices, mesh.faces, found.transfer(mesh.vertices))
    rows = np.flatnonzero(twins >= 0)
    corner_at = np.zeros(len(twins), np.int64)
    corner_at[mesh.faces.ravel()] = np.arange(mesh.faces.size)
    triangle, barycentric = found.triangle.copy(), found.barycentric.copy()
    triangle[rows], corner = np.divmod(corner_at[twins[rows]], 3)
    barycentric[rows] = np.eye(3)[corner]
    exact = replace(found, triangle=triangle, barycentric=barycentric, corners=mesh.faces[triangle])
    areas = vertex_areas(mesh.vertices, mesh.faces)
    return exact, bool(areas[rows].sum() > 0.9 * areas.sum())


def _confidence(shape: PreparedShape, found: Match) -> float:
    """A pose can stretch one side and crease the other, as on a curled cat. So a trusted map that
    exchanges limbs is doubted at worst, and never refused."""
    descriptors, twins = shape.descriptors, _working_twins(shape, found)
    maps = np.arange(len(descriptors.coarse)), _twin_patches(shape, twins)
    has_twin_limbs = found.confidence >= TRUSTED and exchanges_tips(descriptors, descriptors, *maps)
    return max((1 + found.confidence) / 2 * _likeness(shape, found, twins), NONE * has_twin_limbs)


def _likeness(shape: PreparedShape, found: Match, twins: Ints) -> float:
    """From 0 to 1. The match's own confidence allows for two different bodies."""
    descriptors = shape.descriptors
    coarse, areas = descriptors.coarse, descriptors.fine.areas
    details = descriptors.details - areas @ descriptors.details
    own, other, both = (
        areas @ each for each in (details**2, details[twins] ** 2, details * details[twins])
    )
    agreement = np.mean(both / np.sqrt(own * other + 1e-30))
    needed = np.interp(coarse.areas @ _moves(shape, twins), MOVES, AGREEMENTS)

    images = found.transfer(shape.mesh.vertices)[shape.surface.input_vertex]
    origins = shape.mesh.vertices[shape.surface.input_vertex]
    before, after = (
        coarse.blurred(group_totals(coarse.of_vertex, each / each.sum())[:, None], 2)[:, 0]
        for each in (vertex_areas(points, shape.surface.faces) for points in (origins, images))
    )
    stretch = coarse.areas @ np.abs(np.log((after + 1e-6) / (before + 1e-6)))
    margins = (agreement - needed) / AGREEMENT_SPREAD, (STRETCH - stretch) / STRETCH_SPREAD
    return float(expit(margins).prod())


def _working_twins(shape: PreparedShape, found: Match) -> Ints:
    """(w,) for each working vertex."""
    inputs = shape.surface.input_vertex
    twins = heaviest_corner(found.corners[inputs], found.barycentric[inputs])
    return shape.surface.nearest_vertex(shape.clean.vertex_of_input[twins])


def _twin_patches(shape: PreparedShape, twins: Ints) -> Ints:
    """(m,) for each coarse patch."""
    coarse = shape.descriptors.coarse
    return coarse.of_vertex[twins[coarse.centers]]


def _moves(shape: PreparedShape, twins: Ints) -> Floats:
    """(m,) from each coarse patch to its twin, along the surface."""
    distances = shape.descriptors.distances
    return distances[np.arange(len(distances)), _twin_patches(shape, twins)]
