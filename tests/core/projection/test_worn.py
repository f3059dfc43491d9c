"""Garments and face parts, in place on a body."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match, match_in_place, prepare
from lbo_match.demo.biped import biped
from lbo_match.demo.biped_skeleton import bone_index
from lbo_match.findings import Code
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.sheets import other_sides
from lbo_match.geometry.triangles import interpolate, unique_edges, without_unused
from lbo_match.judging.worn import Worn, how_worn
from lbo_match.transfer.polygons import from_triangles
from lbo_match.transfer.refitting import refit, wear
from sample_shapes import cylinder, grid_faces, joined, moved, says, sphere

from benchmarks.garment_cases import GARMENTS, skirt, thickened, vertex_normals
from benchmarks.meshes import subdivide


@cache
def model():
    return biped(2500, pieces=["coat"])


def body(pose="T"):
    skin, faces = model().piece_mesh("body")
    return Mesh(model().posed(pose)[skin], faces)


@cache
def prepared_body():
    return prepare(body())


def garment(name):
    return Mesh(*GARMENTS[name](model())[1:])


def polygons(mesh):
    return from_triangles(mesh.vertices, mesh.faces)


def weights_of(cloth, pose="T"):
    """Ours, and those of the closest points."""
    skin, table = body(pose), model().weights[model().piece == 0]
    triangle, barycentric = SurfaceLocator(skin.vertices, skin.faces).closest(cloth.vertices)
    carrier, _ = wear(polygons(skin), polygons(cloth))
    return carrier.vertex_values(table), interpolate(table, skin.faces[triangle], barycentric)


def test_a_coat_is_found_worn_and_stays_where_it_is():
    coat = garment("coat")
    found = match(prepared_body(), coat)
    assert found.method == "in_place"
    assert found.confidence > 0.9
    gaps = np.linalg.norm(found.transfer(body().vertices) - coat.vertices, axis=1)
    assert np.median(gaps) == pytest.approx(0.031, abs=0.005)


def test_a_wide_skirt_and_teeth_are_worn_but_a_stouter_body_is_not():
    teeth, striding = moved(sphere(60), 0.02, (0, -0.06, 1.63)), body("stride")
    stout = striding.vertices + 0.015 * vertex_normals(striding.vertices, striding.faces)
    assert how_worn(prepared_body(), prepare(garment("wide skirt"))) != Worn.NO
    assert (
        how_worn(prepared_body(), prepare(moved(garment("wide skirt"), (1.6, 1.8, 1)))) != Worn.NO
    )
    assert how_worn(prepared_body(), prepare(teeth)) != Worn.NO
    assert how_worn(prepared_body(), prepare(Mesh(stout, striding.faces))) == Worn.NO


@pytest.mark.parametrize("gap", [0.012, 0.03])
def test_a_suit_that_covers_everything_is_worn(gap):
    vertices, faces = subdivide(body().vertices, body().faces)
    suit = Mesh(vertices + gap * vertex_normals(vertices, faces), faces)
    assert how_worn(prepared_body(), prepare(suit)) == Worn.SURELY


@pytest.mark.parametrize(
    ("radii", "place", "worn"),
    [
        ((0.15, 0.09, 0.2), (0, 0.2, 1.3), Worn.PERHAPS),
        ((0.1, 0.05, 0.15), (0, 0, 1.3), Worn.LIKELY),
        ((0.15, 0.09, 0.2), (0, 0.09, 1.3), Worn.NO),
        ((0.15, 0.09, 0.2), (0, 0.26, 1.3), Worn.NO),
    ],
    ids=["backpack", "lungs", "crossing", "apart"],
)
def test_what_rests_on_the_body_or_lies_in_it_may_be_worn(radii, place, worn):
    assert how_worn(prepared_body(), prepare(moved(sphere(200), radii, place))) == worn


def test_a_brow_is_worn_without_a_search_for_its_like():
    skin = body()
    x, z = np.mgrid[0.01:0.04:10j, 1.74:1.746:4j].reshape(2, -1)
    start = np.column_stack([x, 0 * x - 0.11, z])
    triangle, barycentric = SurfaceLocator(skin.vertices, skin.faces).closest(start)
    points = interpolate(skin.vertices, skin.faces[triangle], barycentric) - (0, 0.001, 0)
    assert how_worn(prepared_body(), prepare(Mesh(points, grid_faces(10, 4)))) == Worn.SURELY


def test_in_place_takes_closest_points_at_any_distance_and_doubts_them():
    found = match_in_place(prepared_body(), moved(sphere(60), 0.1, (5, 0, 1.4)))
    assert found.transfer(body().vertices)[:, 0].min() > 0.85  # The fingertips.
    assert found.confidence < 0.5
    assert says(found, Code.APART)


@pytest.mark.parametrize("is_inside_out", [False, True])
def test_a_skirt_blends_between_the_legs_and_follows_each_at_its_side(is_inside_out):
    _, vertices, faces = skirt(0.27, 0.5)
    blended, closest = weights_of(Mesh(vertices, faces[:, ::-1] if is_inside_out else faces))
    tails, heads = unique_edges(faces).T
    leg = [bone_index("LeftUpLeg"), bone_index("LeftLeg")]
    left, left_if_closest = blended[:, leg].sum(axis=1), closest[:, leg].sum(axis=1)
    is_below_hips = vertices[tails, 2] < 0.8
    assert np.abs(left_if_closest[tails] - left_if_closest[heads])[is_below_hips].max() > 0.9
    assert np.abs(left[tails] - left[heads])[is_below_hips].max() < 0.25
    assert left[vertices[:, 0] > 0.25].min() > 0.9
    assert np.allclose(blended.sum(axis=1), 1)


@pytest.mark.parametrize("is_thick", [False, True])
def test_a_loose_sleeve_takes_nothing_from_the_ribs(is_thick):
    sleeve = GARMENTS["wide sleeve"](model())
    blended, closest = weights_of(
        Mesh(*(thickened(sleeve, 0.006) if is_thick else sleeve)[1:]), "A"
    )
    trunk = [bone_index(name) for name in ("Hips", "Spine", "Spine1", "Spine2")]
    assert closest[:, trunk].sum(axis=1).max() > 0.9
    assert blended[:, trunk].sum(axis=1).max() < 0.02


def test_a_skirt_takes_nothing_from_hands_that_hang_in_it():
    _, vertices, faces = skirt(0.7, 0.3)
    blended, closest = weights_of(Mesh(vertices * (1.6, 1, 1) + (0, 0, 0.05), faces), "A")
    arms = [index for index, name in enumerate(model().skeleton.names) if "Hand" in name]
    assert closest[:, arms].sum(axis=1).max() > 0.9
    assert blended[:, arms].sum(axis=1).max() < 0.01


def test_two_trouser_legs_are_not_two_sides_of_one_cloth():
    _, vertices, faces = skirt(0.185, 0.5)
    left, right = (Mesh(vertices + np.array([x, 0, 0]), faces) for x in (0.187, -0.187))
    legs = joined(left, right)
    assert other_sides(legs.vertices, legs.faces, 0.02).sum() == 0


def test_a_curled_lash_moves_with_its_roots_and_not_with_the_skin_behind_it():
    skin = body()
    start = np.column_stack([np.linspace(0.02, 0.04, 8), np.full(8, -0.2), np.full(8, 1.73)])
    triangle, barycentric = SurfaceLocator(skin.vertices, skin.faces).closest(start)
    roots = interpolate(skin.vertices, skin.faces[triangle], barycentric)
    curl = np.linspace(0, np.pi / 2, 6)
    profile = 0.008 * np.column_stack([0 * curl, -np.sin(curl), 1.5 * (1 - np.cos(curl))])
    lash = Mesh((roots[:, None] + profile).reshape(-1, 3), grid_faces(8, 6))
    heights = wear(polygons(skin), polygons(lash))[0].vertex_values(skin.vertices)[:, 2]
    assert np.abs(heights - roots[:, 2].repeat(6)).max() < 0.002


def test_both_sides_of_thick_cloth_agree():
    blended, closest = (
        np.abs(np.subtract(*np.split(each, 2))) for each in weights_of(garment("thick coat"))
    )
    assert closest.max() > 0.3
    assert blended.max() < 0.05


def test_a_button_moves_in_one_piece_with_the_cloth_under_it():
    cloth = garment("skirt")
    under = np.linalg.norm(cloth.vertices - (0.02, -0.2, 0.7), axis=1).argmin()
    outward = vertex_normals(cloth.vertices, cloth.faces)[under]
    button = moved(sphere(40), 0.015, cloth.vertices[under] + 0.015 * outward)
    blended, closest = weights_of(joined(cloth, button))
    assert np.ptp(closest[-40:], axis=0).max() > 0.02
    assert np.ptp(blended[-40:], axis=0).max() < 1e-12
    assert np.abs(blended[-1] - blended[under]).max() < 0.05


def test_a_refitted_garment_keeps_its_distance_and_its_folds():
    skin, cloth = body(), garment("coat")
    folds = (
        0.004
        * (1 + np.sin(90 * cloth.vertices[:, 2:]))
        * vertex_normals(cloth.vertices, cloth.faces)
    )
    stout = Mesh(skin.vertices * (1.35, 1.35, 0.85) + (3, 0, 0), skin.faces)

    def gaps(points, mesh):
        triangle, barycentric = SurfaceLocator(mesh.vertices, mesh.faces).closest(points)
        normals = interpolate(
            vertex_normals(mesh.vertices, mesh.faces), mesh.faces[triangle], barycentric
        )
        return np.sum(
            (points - interpolate(mesh.vertices, mesh.faces[triangle], barycentric)) * normals,
            axis=1,
        )

    folded = Mesh(cloth.vertices + folds, cloth.faces)
    points = refit(*wear(polygons(skin), polygons(folded)), stout.vertices, stout)
    before, after = gaps(folded.vertices, skin), gaps(points, stout)
    assert after[before > 0].min() > 0
    assert np.median(after / before) == pytest.approx(1.08, abs=0.15)
    assert np.corrcoef(before, after)[0, 1] > 0.8


def test_refitted_layers_keep_their_order():
    skin, (_, vertices, faces) = body(), skirt(0.3, 0.45)
    x, y, z = vertices.T
    used, sash = without_unused(
        faces[((np.abs(z - 0.65) < 0.1) & (y < 0) & (x > -0.1))[faces].all(axis=1)], len(x)
    )
    normals = vertex_normals(vertices, faces)
    outfit = joined(Mesh(vertices, faces), Mesh((vertices + 0.004 * normals)[used], sash))
    striding = body("stride")
    points = refit(*wear(polygons(skin), polygons(outfit)), striding.vertices, striding)
    under, over = np.split(points, [len(x)])
    heights = np.sum((over - under[used]) * vertex_normals(under, faces)[used], axis=1)
    assert heights == pytest.approx(0.004, abs=0.003)


def test_a_head_holds_only_the_head_of_a_body_and_gives_it_keys_at_full_strength():
    whole = body()
    used, faces = without_unused(
        whole.faces[(whole.vertices[whole.faces, 2] > 1.58).all(axis=1)], len(whole.vertices)
    )
    carrier, grip = wear(from_triangles(whole.vertices[used], faces), polygons(whole))
    assert grip[whole.vertices[:, 2] < 1.5].max() == 0
    assert grip[whole.vertices[:, 2] > 1.62].min() == 1
    assert np.allclose(carrier.offsets(np.tile([0, 0, 0.01], (len(used), 1))), [0, 0, 0.01])


def test_a_small_body_that_touches_is_no_prop_though_its_map_is_a_tie():
    small = moved(cylinder(24), 0.5)
    beside = moved(
        small, shift=(cylinder(32).vertices[:, 0].max() - small.vertices[:, 0].min(), 0, 0)
    )
    assert how_worn(prepare(cylinder(32)), prepare(beside)) == Worn.PERHAPS
    found = match(cylinder(32), beside)
    assert found.method == "auto"
    assert found.confidence < 0.5
