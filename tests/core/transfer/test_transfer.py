"""The transfer's numerics across maps that are known exactly."""

import numpy as np
import pytest
from lbo_match.demo.creature import SKELETON, creature
from lbo_match.geometry.closest import SurfaceLocator, closest_on_triangles
from lbo_match.geometry.triangles import area_vectors
from lbo_match.transfer.carrier import Carrier
from lbo_match.transfer.inverse_map import fit_source, moved_rigidly_onto
from lbo_match.transfer.polygons import PolygonMesh
from lbo_match.transfer.weights import limit_influences, mix_weights, normalize_weights
from scipy import sparse
from scipy.spatial.transform import Rotation


def triangles(vertices, faces):
    corners = np.arange(faces.size).reshape(-1, 3)
    return PolygonMesh(vertices, faces.ravel(), corners, np.arange(len(faces)))


def sheet(cells):
    """The unit square, as vertices and triangles."""
    x, y = np.mgrid[: cells + 1, : cells + 1].reshape(2, -1)
    first = np.flatnonzero((x < cells) & (y < cells))[:, None]
    faces = np.vstack([first + steps for steps in ([0, cells + 1, cells + 2], [0, cells + 2, 1])])
    return np.column_stack([x, y, 0 * x]) / cells, faces


def across(source, target, places=None, doubtful=None):
    """A carrier whose map takes the target's vertices to `places` on the source."""
    places = target[0] if places is None else places
    triangle, barycentric = SurfaceLocator(*source).closest(places)
    corners = source[1][triangle]
    return Carrier(triangles(*source), triangles(*target), triangle, corners, barycentric, doubtful)


def corners_and_centers(vertices, faces):
    return vertices[faces.ravel()], np.repeat(vertices[faces].mean(axis=1), 3, axis=0)


@pytest.fixture(scope="module")
def animals():
    return creature(3000, seed=0), creature(2500, seed=1)


def test_floats_are_blended_and_integers_are_not():
    source, target = sheet(4), sheet(7)
    carrier = across(source, target)
    assert np.allclose(carrier.vertex_values(source[0] * [1, 2, 3]), target[0] * [1, 2, 3])
    labels = carrier.vertex_values(np.round(source[0] * 400).astype(np.int32), blend=False)
    assert labels.dtype == np.int32
    assert set(labels.ravel()) == {0, 100, 200, 300, 400}
    assert labels[:8, 1].tolist() == [0, 100, 100, 200, 200, 300, 300, 400]


@pytest.mark.parametrize(("source_cells", "target_cells"), [(4, 11), (60, 3), (10, 9)])
def test_each_face_stays_in_the_island_under_its_middle(source_cells, target_cells):
    source, target = sheet(source_cells), sheet(target_cells)
    at, center = corners_and_centers(*source)
    uv = at[:, :2] + np.where(center[:, :1] > 0.5, [5, 0], 0)

    at, center = corners_and_centers(*target)
    u = np.where(center[:, 0] > 0.5, np.maximum(at[:, 0], 0.5) + 5, np.minimum(at[:, 0], 0.5))
    assert np.allclose(across(source, target).corner_values(uv), np.column_stack([u, at[:, 1]]))


def test_nothing_smears_across_a_seam_that_ends_inside_its_island():
    source, target = sheet(2), sheet(15)

    def opened(at, center):
        """A cut from the middle of the square to its top, whose right side is pulled away."""
        is_right = center[:, 0] > 0.5
        x = np.where(is_right, np.maximum(at[:, 0], 0.5), np.minimum(at[:, 0], 0.5))
        return np.column_stack([x + is_right * 9 * np.maximum(at[:, 1] - 0.5, 0), at[:, 1]])

    at, center = corners_and_centers(*target)
    carried = across(source, target).corner_values(opened(*corners_and_centers(*source)))
    along_the_cut = center[:, 1] > 0.6
    assert np.allclose(carried[along_the_cut], opened(at, center)[along_the_cut])


def test_smooth_corner_data_is_not_cut_however_steep():
    source, target = sheet(20), sheet(3)
    values = (source[0][:, :1] > 0.52).astype(float)
    carrier = across(source, target)
    expected = carrier.vertex_values(values)[target[1].ravel()]
    assert np.allclose(carrier.corner_values(values[source[1].ravel()]), expected)


def test_loose_triangles_give_a_welded_copy_their_exact_data():
    """Sharp creases, and a seam at every edge."""
    vertices = np.array([[0, 0, 0], [1, 0, 0], [0.5, 1, 0], [0.5, 0.4, 0.1]])
    faces = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])
    soup = vertices[faces.ravel()], np.arange(12).reshape(4, 3)
    carrier = across(soup, (vertices, faces[::-1]))
    values = np.random.default_rng(0).random((4, 3, 2))
    assert np.allclose(carrier.corner_values(values.reshape(-1, 2)), values[::-1].reshape(-1, 2))
    assert carrier.face_values(np.arange(4)).tolist() == [3, 2, 1, 0]


def test_a_sharply_bent_quad_gives_a_renumbered_copy_its_exact_data():
    vertices = np.array([[0, 0, 0], [0.6, 0.4, 0.1], [1, 1, 0], [2, -1, 0], [0.5, 0.5, 1]])
    cuts, faces = np.array([[0, 1, 2], [0, 2, 3], [4, 5, 6]]), np.array([0, 0, 1])
    corner_vertices = np.array([0, 1, 2, 3, 1, 0, 4])
    source = PolygonMesh(vertices, corner_vertices, cuts, faces)
    target = PolygonMesh(vertices[::-1], 4 - corner_vertices, cuts, faces)
    triangle, corner = np.array([2, 1, 0, 2, 0]), np.array([2, 2, 2, 0, 0])
    carrier = Carrier(source, target, triangle, source.triangles[triangle], np.eye(3)[corner])
    values = np.random.default_rng(0).random((7, 2))
    assert np.allclose(carrier.corner_values(values), values)


def test_a_quad_cut_the_other_way_since_the_match_gives_the_same_values():
    square = np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    then, now = np.array([[0, 1, 2], [0, 2, 3]]), np.array([[0, 1, 3], [1, 2, 3]])
    target = sheet(3)
    triangle, barycentric = SurfaceLocator(square, then).closest(target[0])
    source = PolygonMesh(square, np.arange(4), now, np.zeros(2, int))
    carrier = Carrier(source, triangles(*target), triangle, then[triangle], barycentric)
    assert np.allclose(carrier.corner_values(square), target[0][target[1].ravel()])


@pytest.mark.parametrize("mirror", [1, -1])
def test_offsets_follow_a_turned_scaled_or_mirrored_target(animals, mirror):
    source = animals[0]
    matrix = 2.5 * Rotation.from_euler("z", 90, degrees=True).as_matrix() * [mirror, 1, 1]
    order = np.random.default_rng(0).permutation(len(source.rest))
    target = source.rest[order] @ matrix.T, np.argsort(order)[source.faces]
    offsets = np.sin(5 * source.rest)
    carried = across((source.rest, source.faces), target, source.rest[order]).offsets(offsets)
    assert np.allclose(carried, offsets[order] @ matrix.T)


def test_offsets_turn_with_a_limb_in_another_pose(animals):
    source, target = animals
    carrier = across((source.rest, source.faces), (target.posed("trot"), target.faces), target.rest)
    carried = carrier.offsets(np.tile([0, -1.0, 0], (len(source.rest), 1)))
    for name in "hand.L", "foot.L", "head":
        bone = SKELETON.names.index(name)
        expected = SKELETON.pose_matrices("trot")[bone, :3, :3] @ [0, -1, 0]
        errors = np.linalg.norm(carried[target.weights[:, bone] > 0.999] - expected, axis=1)
        assert np.linalg.norm(expected - [0, -1, 0]) > 0.5
        assert np.median(errors) < 0.05


def test_doubtful_vertices_are_filled_from_their_surroundings():
    source, target = sheet(4), sheet(10)
    doubtful = np.abs(target[0] - [0.7, 0.5, 0]).max(axis=1) < 0.25
    carrier = across(source, target, np.where(doubtful[:, None], 0, target[0]), doubtful)
    assert np.allclose(carrier.vertex_values(source[0]), target[0])
    assert np.allclose(carrier.weights(sparse.csr_array(source[0])).toarray(), target[0])
    assert np.allclose(
        carrier.corner_values(source[0][source[1].ravel()]), target[0][target[1].ravel()]
    )
    assert (carrier.vertex_values(source[0], blend=False)[doubtful, 0] >= 0.5).all()


def test_filling_does_not_reach_across_a_gap():
    vertices, faces = sheet(3)
    two = np.vstack([vertices, np.add(vertices, [0, 0, 0.001])]), np.vstack([faces, faces + 16])
    upper = (np.arange(32) >= 16)[:, None].astype(float)
    target = two[0], two[1][::-1]
    for doubtful in np.isin(np.arange(32), [5, 21]), np.arange(32) >= 16, np.ones(32, bool):
        assert np.allclose(across(two, target, doubtful=doubtful).vertex_values(upper), upper)


def test_mixing_limiting_and_normalizing_weights():
    old = sparse.csr_array([[0.8, 0, 0.3], [0.8, 0, 0.3], [0.8, 0, 0.3]])
    new = sparse.csr_array([[0, 0.4, 1], [0, 0.4, 1], [0, 0.4, 1]])
    free, locked = np.array([True, True, False]), np.array([False, False, True])
    mixed = mix_weights(old, new, np.array([1, 0.25, 0]), free)
    assert np.allclose(mixed.toarray(), [[0, 0.4, 0.3], [0.6, 0.1, 0.3], [0.8, 0, 0.3]])
    assert mixed.nnz == 7

    rows = np.array([True, True, False])
    limited = limit_influences(mixed, 2, rows, free, locked)
    assert np.allclose(limited.toarray(), [[0, 0.4, 0.3], [0.6, 0, 0.3], [0.8, 0, 0.3]])
    normalized = normalize_weights(mixed, rows, free, locked)
    assert np.allclose(normalized.toarray(), [[0, 0.7, 0.3], [0.6, 0.1, 0.3], [0.8, 0, 0.3]])


def test_the_fitted_source_lies_on_the_target_where_its_pose_puts_it(animals):
    source, target = animals
    posed = target.posed("rear")
    fitted = fit_source(across((source.rest, source.faces), (posed, target.faces), target.rest))
    for point in fitted[::30]:
        points = np.tile(point, (len(target.faces), 1))
        assert closest_on_triangles(points, *posed[target.faces.T])[1].min() < 1e-20
    assert np.linalg.norm(fitted - source.posed("rear"), axis=1).mean() < 0.004


def test_fitting_across_a_folded_map_leaves_no_folds():
    source, target = sheet(20), sheet(17)
    inner = (np.abs(target[0][:, :2] - 0.5) < 0.4).all(axis=1, keepdims=True)
    noise = np.random.default_rng(0).normal(0, 0.025, target[0].shape) * inner
    fitted = fit_source(across(source, target, target[0] + noise))
    assert (area_vectors(fitted, source[1])[:, 2] > 0).all()


def test_a_part_that_the_target_lacks_keeps_its_shape():
    vertices, faces = sheet(6)
    eye = np.array([[0.4, 0.4, 0.1], [0.5, 0.4, 0.1], [0.4, 0.5, 0.2]])
    source = np.vstack([vertices, eye]), np.vstack([faces, [[49, 50, 51]]])
    places, target_faces = sheet(5)
    turn = Rotation.from_euler("x", 90, degrees=True)
    fitted = fit_source(across(source, (2 * turn.apply(places), target_faces), places))
    assert np.allclose(fitted, 2 * turn.apply(source[0]))


def test_a_rigid_motion_is_undone(animals):
    rest = animals[0].rest
    assert np.allclose(
        moved_rigidly_onto(Rotation.from_rotvec([1, 2, 3]).apply(rest) + 7, rest), rest
    )
