"""Moving a garment from the body that it was made for to another shape of that body."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, dot, length, normalized
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import nearest_rotations, transformed
from ..geometry.triangles import edge_lengths, interpolate, vertex_areas, vertex_normals
from ..linear.sparse_solver import dominant_solver
from ..mesh import Mesh
from ..projection.wearing import bind
from .carrier import Carrier
from .enclosing import enclosing
from .filling import SHORTEST_EDGE
from .frames import local_similarities
from .layering import layer_gaps, restacked
from .polygons import PolygonMesh, from_triangles
from .projecting import Projector
from .worn_props import with_rigid_props

FOLDS = 0.03  # Detail finer than this share of the body's size is the garment's own.
EASE = 0.006  # And so far over the skin lie clothes that had none under them.
CLEARANCE = 0.7  # Cloth keeps this share of its distance from the skin, where the fit presses it.
PRESSED_WEIGHT = 30.0
LAYER_WEIGHT = 300.0  # More than the skin presses, so that it lifts all layers at once.
ROUNDS = 3
AIMINGS = 4  # Edges that keep their length pull cloth into a stouter limb, so it aims beyond.


class _Term(NamedTuple):
    """Asks that `differences` (k, n) of the vertices be as `wanted` (k, 3)."""

    differences: sparse.csr_array
    wanted: Floats
    weights: sparse.dia_array


def wear(body: PolygonMesh, garment: PolygonMesh) -> tuple[Carrier, Floats]:
    """A carrier from a body, wound outward, to what it wears; and the grip of each vertex."""
    skin, cloth = (Mesh(each.vertices / body.size, each.locator.faces) for each in (body, garment))
    binding, rows = bind(skin, cloth), garment.welded
    triangle, barycentric = binding.triangle[rows], binding.barycentric[rows]
    grip = binding.grip[rows]
    corners = body.triangles[triangle]
    return Carrier(body, garment, triangle, corners, barycentric, grip=grip), grip


class Kinds(NamedTuple):
    """(n,) whether each vertex of an outfit is on a rigid prop, and on a piece that `is_body`: it
    was modeled with no skin under it. `covered` (m,) marks the new skin that belongs under those.
    """

    is_prop: Bools
    is_body: Bools
    covered: Bools


def refit(
    worn: Carrier, grip: Floats, fitted: Floats, skin: Mesh, kinds: Kinds | None = None
) -> Floats:
    """(n, 3) the garment's vertices, once the body's have moved to `fitted`.

    Those lie on the real `skin`, wound outward, which the garment stays clear of. Its distance from
    the body grows with the body's overall size only, so a stout arm gets no looser sleeve. The
    garment may be a whole outfit, whose layers keep their order.
    """
    body, garment = worn.source, worn.target
    after = replace(body, vertices=fitted)
    similarities = worn.vertex_values(
        local_similarities(body.vertices, fitted, body).reshape(-1, 9)
    )
    similarities = similarities.reshape(-1, 3, 3)
    side = np.sign(np.median(np.linalg.det(similarities)))
    turns = side * nearest_rotations(side * similarities) * (after.size / body.size)
    offsets = garment.vertices - worn.points
    goals = interpolate(fitted, worn.corners, worn.barycentric) + transformed(offsets, turns)
    normals = vertex_normals(body.vertices, body.locator.faces)[body.welded]
    normals = normalized(interpolate(normals, worn.corners, worn.barycentric))
    heights = dot(offsets, normals)
    if kinds:
        eases = kinds.is_body * EASE * body.size
        goals, heights = goals + transformed(eases[:, None] * normals, turns), heights + eases
    clearance = CLEARANCE * np.minimum(heights, FOLDS * body.size) * (after.size / body.size)

    # Edges turn and scale as the skin below does, layers keep their gaps, and each vertex is held
    # to its goal as firmly as it grips.
    areas = vertex_areas(garment.vertices, garment.locator.faces) / (FOLDS * body.size) ** 2
    terms = (
        _edge_term(garment, similarities),
        _layer_term(garment, turns, offsets, areas, body.size),
    )
    stiffness = sum(each.differences.T @ each.weights @ each.differences for each in terms)
    pull = sum(each.differences.T @ (each.weights @ each.wanted) for each in terms)
    areas += 1e-6 * areas.mean()  # Holds a vertex without faces.
    holds = areas * np.maximum(grip**2, 1e-3)

    locator, skin_normals = (
        SurfaceLocator(skin.vertices, skin.faces),
        vertex_normals(skin.vertices, skin.faces),
    )
    for _ in range(ROUNDS):
        solve, aims = dominant_solver(stiffness + sparse.diags_array(holds)), goals.copy()
        for _ in range(AIMINGS):
            points = solve(pull + holds[:, None] * aims)[garment.welded]
            aims += goals - points
        triangle, barycentric = locator.closest(points)
        corners = skin.faces[triangle]
        outward = normalized(interpolate(skin_normals, corners, barycentric))
        gaps = points - interpolate(skin.vertices, corners, barycentric)
        depths = clearance - dot(gaps, outward)
        is_pressed = (depths > 0) & (heights > 0) & (length(gaps) < FOLDS * after.size)
        if not is_pressed.any():
            break
        points[is_pressed] += depths[is_pressed, None] * outward[is_pressed]
        goals[is_pressed], holds[is_pressed] = (
            points[is_pressed],
            PRESSED_WEIGHT * areas[is_pressed],
        )
    if kinds is None:
        return points
    if kinds.covered.any():
        is_outer = kinds.is_body[garment.triangles[:, 0]] & ~Projector(garment).is_face_hidden
        inside = skin.vertices[kinds.covered], normalized(skin_normals[kinds.covered])
        ease = CLEARANCE * EASE * after.size
        points = enclosing(garment, points, is_outer, *inside, ease)
        points = restacked(garment, points, 2 * FOLDS * body.size, ease / 2)
    surface = Projector(from_triangles(skin.vertices, skin.faces))
    return with_rigid_props(
        garment, points, kinds.is_prop, surface, clearance, is_mirrored=side < 0
    )


def _edge_term(garment: PolygonMesh, similarities: Floats) -> _Term:
    (tails, heads), lengths = garment.edges.T, edge_lengths(garment.vertices, garment.edges)
    identity = sparse.eye_array(len(garment.vertices), format="csr")
    differences = identity[heads] - identity[tails]
    turns = (similarities[tails] + similarities[heads]) / 2
    closeness = 1 / np.maximum(lengths / lengths.mean(), SHORTEST_EDGE)
    wanted = transformed(differences @ garment.vertices, turns)
    return _Term(differences, wanted, sparse.diags_array(closeness))


def _layer_term(
    outfit: PolygonMesh, turns: Floats, offsets: Floats, areas: Floats, size: float
) -> _Term:
    differences = layer_gaps(outfit, FOLDS * size)
    vertex = differences > 0
    own_turns = (vertex @ turns.reshape(-1, 9)).reshape(-1, 3, 3)
    wanted = transformed(differences @ outfit.vertices, own_turns)
    # Layers stand off the skin the same way. Two boots side by side do not, and may part.
    own_offsets = vertex @ offsets
    stays = dot(own_offsets, own_offsets - differences @ offsets) > 0
    return _Term(differences, wanted, sparse.diags_array(LAYER_WEIGHT * stays * (vertex @ areas)))
