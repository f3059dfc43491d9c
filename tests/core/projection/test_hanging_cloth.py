"""Cloth that hangs beside a limb, and lashes."""

from functools import cache

import numpy as np
import pytest
from lbo_match import Mesh, match_in_place
from lbo_match.demo.biped import biped
from lbo_match.demo.biped_skeleton import PREFIX
from lbo_match.demo.skeleton import skinned
from lbo_match.geometry.rays import RayCaster
from lbo_match.transfer.polygons import from_triangles
from lbo_match.transfer.refitting import wear
from sample_shapes import grid_faces, joined, moved, part_of, sphere
from scipy.spatial import KDTree

from benchmarks.garment_cases import skirt, vertex_normals


@cache
def model():
    return biped(2500, pieces=["coat"])


def posed(piece, lowered):
    turns = {PREFIX + "LeftArm": (0, lowered, 0), PREFIX + "RightArm": (0, -lowered, 0)}
    used, faces = model().piece_mesh(piece)
    points = skinned(model().rest, model().weights, model().skeleton.pose_matrices(turns))
    return Mesh(points[used], faces)


def on_bones(skin, cloth, *words):
    """Each cloth vertex's weight on these bones, and that of the nearest skin."""
    bones = [any(word in name for word in words) for name in model().skeleton.names]
    shares = model().weights[model().piece == 0][:, bones].sum(axis=1, keepdims=True)
    carrier, _ = wear(*(from_triangles(each.vertices, each.faces) for each in (skin, cloth)))
    nearest = KDTree(skin.vertices).query(cloth.vertices)[1]
    return carrier.vertex_values(shares)[:, 0], shares[nearest, 0]


def cape(width, wrap):
    down, around = np.mgrid[0:1:40j, -1:1:41j].reshape(2, -1)
    spread = np.minimum(down / 0.35, 1) ** 0.6
    x = (0.1 + (width - 0.1) * spread) * np.sin(wrap * around) / np.sin(wrap)
    y = (0.1 + 0.08 * spread) * np.cos(wrap * around)
    return Mesh(np.column_stack([x, y, 1.55 - down]), grid_faces(40, 41))


def dress(lowered, width):
    """The coat's sleeves, sewn to a skirt in which the hands hang."""
    coat, (_, vertices, faces) = posed("coat", lowered), skirt(0.55, 0.3)
    flare = 1 + (width - 1) * np.minimum((1.02 - vertices[:, 2]) / 0.1, 1) ** 0.5
    lower = Mesh(np.column_stack([vertices[:, 0] * flare, vertices[:, 1:]]), faces)
    whole, front = joined(coat, lower), lower.vertices[:64, 1].argmin()
    stitch = [KDTree(coat.vertices).query(lower.vertices[front])[1]]
    stitch += [len(coat.vertices) + front + step for step in (0, 1)]
    return Mesh(whole.vertices, np.vstack([whole.faces, stitch])), len(coat.vertices)


def test_a_ray_enters_and_leaves_a_ball():
    ball = RayCaster(sphere(500).vertices, sphere(500).faces)
    distances, is_leaving = ball.crossings(np.array([0.6, -3, 0]), np.array([0, 1.0, 0]))
    assert distances == pytest.approx([2.2, 3.8], abs=0.02)
    assert is_leaving.tolist() == [False, True]


@pytest.mark.parametrize(("lowered", "width", "wrap"), [(75, 0.42, 1.0), (60, 0.52, 1.3)])
def test_a_cape_takes_nothing_from_lowered_arms(lowered, width, wrap):
    blended, closest = on_bones(posed("body", lowered), cape(width, wrap), "ForeArm", "Hand")
    assert closest.max() > 0.9
    assert blended.max() < 0.02


@pytest.mark.parametrize(("lowered", "width"), [(75, 1.25), (65, 2.0)])
def test_a_dress_follows_the_arms_with_its_sleeves_but_not_with_its_skirt(lowered, width):
    cloth, first = dress(lowered, width)
    blended, closest = on_bones(posed("body", lowered), cloth, "ForeArm", "Hand")
    assert closest[first:].max() > 0.9
    assert blended[first:].max() < 0.02
    is_cuff = np.abs(posed("coat", 0).vertices[:, 0]) > 0.55
    assert blended[:first][is_cuff].min() > 0.9


def test_close_armor_on_the_back_of_the_arms_still_follows_them():
    skin = posed("body", 0)
    normals = vertex_normals(skin.vertices, skin.faces)
    is_plated = (normals[:, 1] > 0) & (np.abs(skin.vertices[:, 2] - 1.3) < 0.22)
    armor, _ = part_of(Mesh(skin.vertices + 0.008 * normals, skin.faces), is_plated)
    blended, closest = on_bones(skin, armor, "ForeArm", "Hand")
    assert blended[closest > 0.99].mean() > 0.95


def lash(curl, rows):
    """On a head of radius 0.1. It is 12 mm long, and turns upward by the angle `curl`."""
    angles = np.linspace(0.3, 0.3 + curl, rows - 1)
    steps = 0.012 / (rows - 1) * np.column_stack([np.cos(angles), np.sin(angles)])
    out, up = np.vstack([[0, 0], np.cumsum(steps, axis=0)]).T
    around, radii = np.linspace(-0.15, 0.15, 13)[:, None], 0.1002 + out
    points = np.dstack([radii * np.sin(around), -radii * np.cos(around), up + 0 * around])
    return Mesh(points.reshape(-1, 3), grid_faces(13, rows))


@pytest.mark.parametrize(("curl", "rows"), [(0, 3), (1.2, 12), (2.3, 8)])
def test_every_hair_of_a_lash_rides_on_its_own_root(curl, rows):
    head, hairs = moved(sphere(600), 0.1), lash(curl, rows)
    points = match_in_place(head, hairs).transfer(head.vertices)
    assert np.abs(points - hairs.vertices[::rows].repeat(rows, axis=0)).max() < 0.001
