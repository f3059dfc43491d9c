"""Narrow gaps, and meshes whose vertices correspond by number."""

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.demo.biped import biped
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.triangles import interpolate, vertex_normals
from lbo_match.projection.crevices import register_crevices
from lbo_match.projection.detail_transfer import Carried
from lbo_match.projection.fingers import with_fingers_paired
from lbo_match.projection.placement import Placement
from lbo_match.projection.same_order import keep_vertex_order
from lbo_match.registration.shape_pair import ShapePair
from sample_characters import mesh_of, person, prepared_person
from sample_shapes import grid_faces, prepared_source, rest_mesh
from scipy.spatial import KDTree

NO_LANDMARKS = np.empty((0, 2), int)


def face_with_a_mouth(rows, columns, opening=0.001):
    """A sheet in the XZ plane with two lips and a deep, narrow fold between them at z = 0."""
    along, across = np.meshgrid(
        np.linspace(-1, 1, rows), np.linspace(-1, 1, columns), indexing="ij"
    )
    way = np.abs(along.ravel())
    height = np.interp(way, (0, 0.03, 0.25, 0.7, 1), (0, opening, opening, 0.035, 0.5))
    depth = np.interp(way, (0, 0.25, 0.35, 0.55, 1), (0.014, 0, -0.003, 0.004, 0.004))
    x = 0.04 * across.ravel() + 0.46 * across.ravel() ** 7
    vertices = np.column_stack(
        [x, depth + 3 * np.minimum(x**2, 0.002), height * np.sign(along.ravel())]
    )
    return Mesh(vertices, grid_faces(rows, columns))


def uncrossed(opening, motion):
    """Where the target's vertices are, and where they land before and after, once moved so."""
    source, target = prepare(face_with_a_mouth(60, 30, opening)), prepare(face_with_a_mouth(70, 36))
    skin, own = source.clean, target.clean
    places = own.vertices * own.size + own.center
    slid = skin.to_clean(places + motion(places))
    face, weights = SurfaceLocator(skin.vertices, skin.faces).closest(slid)

    def landed():
        return interpolate(skin.vertices, skin.faces[face], weights) * skin.size + skin.center

    before, frames = landed(), np.tile(np.eye(3), (len(slid), 1, 1))
    ride = Carried(slid, 0 * slid, vertex_normals(own.vertices, own.faces), frames)
    register_crevices(source, target, ride, face, weights)
    return places, before, landed()


def crossed(places, landed):
    is_lip = (np.abs(places[:, 2]) < 0.01) & (np.abs(places[:, 0]) < 0.01)
    return np.mean(landed[is_lip, 2] * places[is_lip, 2] < 0)


@pytest.mark.parametrize(
    ("opening", "slide"),
    [(0.001, 0.003), (0.003, 0.004)],
    ids=["a little", "onto parted lips"],
)
def test_points_that_slid_onto_the_other_lip_go_back(opening, slide):
    places, before, after = uncrossed(opening, lambda _: [0, 0, slide])
    assert crossed(places, before) > 0.2
    assert crossed(places, after) < 0.02


def test_what_only_touches_a_mouth_is_not_drawn_to_it():
    """The chin stands for a hand that belongs far away."""
    places, before, after = uncrossed(
        0.001, lambda places: np.outer(np.where(places[:, 2] < -0.012, -0.3, 0.003), [0, 0, 1])
    )
    is_chin = places[:, 2] < -0.012
    assert np.array_equal(after[is_chin], before[is_chin])
    assert crossed(places, after) < 0.02


def with_thighs_together(model, pose):
    x, y, z = model.posed(pose).T
    is_inner_thigh = (np.abs(z - 0.7) < 0.1) & (np.abs(x) < 0.15)
    shift = (np.abs(x[is_inner_thigh]).min() - 0.001) * (z < 0.9) * (np.abs(x) < 0.3)
    shift *= np.clip((0.88 - z) / 0.08, 0, 1)
    return Mesh(np.column_stack([x - np.sign(x) * shift, y, z]), model.faces)


def test_thighs_that_nearly_touch_and_fingers_keep_their_own_weights():
    source, target = biped(3000), biped(3500, 1)
    found = match(with_thighs_together(source, "T"), with_thighs_together(target, "A"))
    carried = found.transfer(source.weights)
    for parts in ("LeftUpLeg", "RightUpLeg"), ("Index", "Middle", "Ring", "Pinky"):
        bones = np.array([[part in name for part in parts] for name in source.skeleton.names])
        truth, shares = target.weights @ bones, carried @ bones
        rows = truth.max(axis=1) > 0.9
        assert rows.sum() > 100
        assert np.mean(shares[rows].argmax(axis=1) != truth[rows].argmax(axis=1)) < 0.02


def test_a_hand_that_is_turned_over_to_pair_its_fingers_takes_its_frames_along():
    """Otherwise all of it would seem to have crossed a gap, and be turned back."""
    source, target = prepared_person(), prepare(mesh_of(person(seed=1)))
    own = target.clean
    places = own.vertices * own.size + own.center
    is_hand, is_finger = places[:, 0] > 0.7, places[:, 0] > 0.86
    frames = np.where(is_hand[:, None, None], np.diag([1.0, -1, -1]), np.eye(3))
    middle = places[is_hand].mean(axis=0)
    over = source.clean.to_clean(middle + np.einsum("ni,nij->nj", places - middle, frames))
    ride = Carried(over, 0 * over, vertex_normals(own.vertices, own.faces), frames)
    patches = (shape.descriptors.coarse.points for shape in (source, target))
    partners = KDTree(next(patches)).query(next(patches))[1]

    paired = with_fingers_paired(ShapePair(source, target), partners, ride)
    assert np.abs(paired.points - source.clean.to_clean(places))[is_finger].mean() < 0.003
    assert paired.frames[is_finger].mean(axis=0) == pytest.approx(np.eye(3), abs=0.2)


def nearest_after_keeping_order(places, landmarks=NO_LANDMARKS):
    shape, mesh = prepared_source(), rest_mesh()
    placement = Placement(*SurfaceLocator(mesh.vertices, mesh.faces).closest(places))
    keep_vertex_order(shape, shape, landmarks, placement)
    return interpolate(mesh.vertices, mesh.faces[placement.triangle], placement.barycentric)


def test_the_same_faces_map_vertex_to_vertex_only_where_the_map_agrees():
    rest = rest_mesh().vertices
    assert np.array_equal(nearest_after_keeping_order(rest + 0.02), rest)
    assert np.abs(nearest_after_keeping_order(rest * (-1, 1, 1)) - rest).max() > 0.4
    assert np.abs(nearest_after_keeping_order(rest + 0.02, np.array([[3, 4]])) - rest).max() > 0.01
