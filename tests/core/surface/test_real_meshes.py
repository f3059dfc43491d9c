"""Meshes as artists have them."""

import numpy as np
import pytest
from lbo_match import Mesh, MeshError, match, match_by_paper, match_eigenfunctions, prepare
from lbo_match.findings import Code
from lbo_match.geometry.graphs import components
from lbo_match.mesh import MAX_VERTICES
from lbo_match.surface.welding import weld
from sample_shapes import (
    TARGET,
    cube,
    errors,
    joined,
    moved,
    part_of,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    says,
    sheet,
    sphere,
    turned,
)

from benchmarks.flaws import FLAWS, soup

REPORTS = {
    "soup": [Code.SEAMS],
    "inside_out": [Code.INWARD_FACES],
    "mixed_winding": [Code.INWARD_FACES],
    "stray_vertices": [Code.STRAY_VERTICES, "target", 20],
    "zero_area": [Code.FLAT_FACES],
    "double_sided": [Code.DOUBLED_FACES],
    "fins": [Code.CROWDED_EDGES, "target", 40],
    "holes": [Code.BORDERS],
    "loose_parts": [Code.LOOSE_PARTS, "target", 4],
    "segments": [Code.GAPS],
    "floor": [Code.GROUND],
    "stand": [Code.GROUND],
    "debris": [Code.LOOSE_PARTS],
}


def spoiled(mesh, flaws, seed=0):
    random, shape = np.random.default_rng(seed), (mesh.vertices, mesh.faces)
    for flaw in flaws:
        shape = FLAWS[flaw](*shape, random)
    return Mesh(*shape)


# A single view lacks half of the vertices, and is tested with the other parts.
@pytest.mark.parametrize("flaw", [flaw for flaw in FLAWS if flaw != "single_view"])
def test_each_flaw_is_overcome_and_reported(flaw):
    target = spoiled(posed_mesh(), [flaw])
    found = match(prepared_source(), target)
    assert len(found.triangle) == len(target.vertices)
    assert errors(found).mean() < 1
    assert found.confidence > 0.5
    assert says(found, *REPORTS[flaw]) if flaw in REPORTS else found.warnings == []


@pytest.mark.parametrize("seed", range(6))
def test_flaws_in_combination_on_both_sides(seed):
    random = np.random.default_rng(seed)
    # Those that move or cut vertices come first; after the rest they would tear the mesh to dust.
    early = ["noise", "zero_area", "segments", "uneven", "holes", "fins"]
    late = ["loose_parts", "stray_vertices", "mixed_winding", "double_sided", "soup", "far_away"]
    meshes = [
        spoiled(mesh, [flaw for flaw in early + late if random.random() < 0.4], seed)
        for mesh in (rest_mesh(), posed_mesh())
    ]
    source_rest = meshes[0].vertices  # At rest, but perhaps scaled and shifted.
    scale, shift = np.polyfit(source_rest[:2500].ravel(), rest_mesh().vertices.ravel(), 1)
    shapes = [prepare(mesh) for mesh in meshes]
    found = match(*shapes)
    assert errors(found, source_rest * scale + shift).mean() < 1.2
    assert (found.corners == meshes[0].faces[found.triangle]).all()
    by_paper = match_by_paper(*shapes)
    assert by_paper.barycentric.sum(axis=1) == pytest.approx(np.ones(len(meshes[1].vertices)))
    assert np.isfinite(by_paper.eigenfunctions.target_functions).all()


@pytest.mark.parametrize(
    ("vertex_type", "face_type"),
    [(np.float32, np.uint16), (np.int32, np.float64), (np.float16, np.uint64)],
)
def test_any_array_type(vertex_type, face_type):
    mesh = rest_mesh()
    typed = Mesh((mesh.vertices * 1000).astype(vertex_type), mesh.faces.astype(face_type))
    found = match_eigenfunctions(prepared_source(), typed)
    assert found.target_eigenvalues == pytest.approx(found.source_eigenvalues, rel=0.01)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_unit(scale):
    found = match(moved(rest_mesh(), scale), prepared_target())
    assert errors(found).mean() < 0.8


def test_a_loose_part_far_away_costs_no_precision():
    found = match(joined(rest_mesh(), moved(cube(), 0.1, 1e5)), prepared_target())
    assert found.nearest_vertex.max() < 2500
    assert errors(found, np.vstack([rest_mesh().vertices, np.zeros((8, 3))])).mean() < 0.8


@pytest.mark.filterwarnings("error")
def test_of_two_equal_bodies_far_apart_one_is_taken():
    assert prepare(joined(cube(), moved(cube(), 1, 1e4))).surface.body.sum() == 1


def test_eyes_go_to_eyes():
    def with_eyes(spec, count, shift):
        eyes = [moved(sphere(count), 0.04, (x, -1.05 + shift, 1.55)) for x in (0.13, -0.13)]
        return joined(rest_mesh(spec), *(eyes if shift else eyes[::-1]))

    source, target = with_eyes((2500, 0), 3000, 0), with_eyes(TARGET, 100, 0.02)
    nearest = match(source, turned(target)).nearest_vertex
    assert (nearest[:3200] < 2500).all()
    assert (nearest[3200:3300] >= 5500).all()
    assert ((nearest[3300:] >= 2500) & (nearest[3300:] < 5500)).all()
    aligned = target.vertices[3200:] - [0, 0.02, 0]
    assert np.linalg.norm(source.vertices[nearest[3200:]] - aligned, axis=1).max() < 0.01


def robot(count, bend):
    """Closed parts that cut into each other, with a nose and feet to mark the front."""
    parts = [
        ((0.5, 0.3, 0.7), (0, 0, 0)),
        ((0.3, 0.3, 0.3), (0, 0, 0.9)),
        ((0.1, 0.25, 0.1), (0, -0.4, 0.9)),
    ]
    for side in 1, -1:
        parts += [
            ((0.6, 0.13, 0.13), (side * 0.9, 0, 0.35)),
            ((0.16, 0.16, 0.7), (side * 0.27, 0, -1.1)),
            ((0.13, 0.35, 0.13), (side * 0.27, -0.25, -1.65)),
        ]
    whole = joined(*(moved(sphere(count), *part) for part in parts))
    lift = bend * np.clip(np.abs(whole.vertices[:, :1]) - 0.6, 0, None) * [0, 0, 1]
    return Mesh(whole.vertices + lift, whole.faces)


def test_a_body_of_closed_parts_is_matched_as_one():
    source, target = robot(400, 0), robot(500, 0.5)
    found = match(source, turned(target))
    assert says(found, Code.MANY_PARTS)
    assert np.mean(found.nearest_vertex // 400 == np.arange(9 * 500) // 500) > 0.9
    misses = found.transfer(source.vertices) - robot(500, 0).vertices
    assert np.median(np.linalg.norm(misses, axis=1)) < 0.03


def test_an_open_head_is_matched():
    def head(mesh, spec):
        return part_of(mesh, rest_mesh(spec).vertices @ [0, -1, 1] > 1.9)

    (source, ours), (target, theirs) = head(rest_mesh(), (2500, 0)), head(posed_mesh(), TARGET)
    found = match(source, Mesh(target.vertices, target.faces[:, ::-1]))
    assert errors(found, rest_mesh().vertices[ours], rest_mesh(TARGET).vertices[theirs]).mean() < 1


@pytest.mark.parametrize("gap", [0, 1e-4])
def test_welding_keeps_closed_surfaces_apart_however_close(gap):
    pair = joined(cube(), moved(cube(), 1, (1 + gap, 1, 0)))
    assert len(set(weld(pair.vertices, pair.faces))) == 16


def test_welding_closes_seams_but_not_lips():
    lips = joined(sheet(5), moved(sheet(5), 1, (0, 0, 2e-4)))
    vertices, faces = soup(lips.vertices, lips.faces, None)
    vertices += np.random.default_rng(0).normal(size=vertices.shape) * 1e-7
    welded = weld(vertices, faces)[faces]
    assert len(np.unique(welded)) == 50
    assert len(set(components(welded, len(vertices))[welded.ravel()])) == 2


@pytest.mark.parametrize("seed", range(3))
def test_random_triangles_give_a_doubted_result(seed):
    random = np.random.default_rng(seed)
    count = (3, 40, 300)[seed]
    faces = np.vstack([[0, 1, 2], random.integers(count, size=(count - 3, 3))])
    found = match(prepared_source(), Mesh(random.normal(size=(count, 3)), faces))
    assert found.confidence < 0.5
    assert np.isfinite(found.barycentric).all()


TRIANGLE, FACE = np.eye(3), [[0, 1, 2]]


@pytest.mark.parametrize("side", ["source", "target"])
@pytest.mark.parametrize(
    ("vertices", "faces", "cause"),
    [
        (TRIANGLE + np.array([[0], [np.nan], [0]]), FACE, "non-finite.*vertex 1"),
        (TRIANGLE + np.inf, FACE, "non-finite"),
        (TRIANGLE, [[0, 1, 3]], "out of range"),
        (TRIANGLE, [[0, 1, -1]], "out of range"),
        (TRIANGLE, [[0, 1, 1.5]], "whole numbers"),
        (TRIANGLE[:, :2], FACE, r"shape \(3, 2\)"),
        (TRIANGLE, [[0, 1, 2, 0]], "triangulate"),
        (TRIANGLE, [[0, 1, 2], [0, 1]], "shape"),
        (TRIANGLE.astype(str), FACE, "type"),
        (TRIANGLE, [], "no faces"),
        (TRIANGLE, [[0, 1, 1]], "no area"),
        (np.ones((3, 3)), FACE, "no area"),
        (np.outer([0, 0.1, 0.3], [1, 2, 3]), FACE, "no area"),
        (np.broadcast_to(0.0, (MAX_VERTICES + 1, 3)), FACE, "limit of 5 million"),
    ],
)
def test_what_cannot_be_matched_is_refused_by_name(side, vertices, faces, cause):
    meshes = {"source": prepared_source(), "target": prepared_source(), side: Mesh(vertices, faces)}
    for function in match, match_eigenfunctions:
        with pytest.raises(MeshError, match=f"The {side} .*{cause}"):
            function(**meshes)
