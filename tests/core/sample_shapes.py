"""Shapes with known answers, and the measure of a map between two creatures."""

from functools import cache

import numpy as np
from lbo_match import Mesh, prepare
from lbo_match.demo.creature import creature
from lbo_match.findings import finding_of
from scipy.spatial import ConvexHull, KDTree
from scipy.spatial.transform import Rotation

from benchmarks.meshes import size


def hull(points):
    """The convex hull of points around the origin, wound outward."""
    faces = ConvexHull(points).simplices
    return Mesh(points, np.where(np.linalg.det(points[faces])[:, None] < 0, faces[:, ::-1], faces))


def sphere(count):
    height = 1 - (2 * np.arange(count) + 1) / count
    angle, radius = np.arange(count) * np.pi * (3 - 5**0.5), np.sqrt(1 - height**2)
    return hull(np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height]))


def cube():
    return hull(np.indices((2, 2, 2)).reshape(3, -1).T - 0.5)


def cylinder(sides):
    angles = np.arange(sides) * 2 * np.pi / sides
    return hull(np.array([[np.cos(a), np.sin(a), z] for a in angles for z in (-2.5, 2.5)]))


def grid_faces(rows, columns):
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).ravel()[:, None]
    return np.vstack([corner + np.array(s) for s in ([0, columns, 1], [1, columns, columns + 1])])


def sheet(count):
    """The unit square in the plane z = 0, facing up."""
    x, y = np.indices((count, count)).reshape(2, -1) / (count - 1)
    return Mesh(np.column_stack([x, y, 0 * x]), grid_faces(count, count))


def torus(count=30):
    """With a split seam along both circles."""
    u, v = np.indices((count, count)).reshape(2, -1) * 2 * np.pi / (count - 1)
    ring = 2 + np.cos(v)
    vertices = np.column_stack([ring * np.cos(u), ring * np.sin(u), np.sin(v)])
    return Mesh(vertices, grid_faces(count, count))


def joined(*meshes):
    offsets = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    faces = [mesh.faces + offset for mesh, offset in zip(meshes, offsets, strict=False)]
    return Mesh(np.vstack([mesh.vertices for mesh in meshes]), np.vstack(faces))


def moved(mesh, scale=1.0, shift=0.0):
    return Mesh(mesh.vertices * scale + np.asarray(shift), mesh.faces)


def turned(mesh, seed=0):
    """Turned and shifted, so that its placement tells nothing."""
    rotation = Rotation.from_quat(np.random.default_rng(seed).normal(size=4))
    return Mesh(rotation.apply(mesh.vertices) + 7, mesh.faces)


def part_of(mesh, keep):
    """The faces whose vertices all pass `keep` (n,), and those vertices' old numbers."""
    used, faces = np.unique(mesh.faces[keep[mesh.faces].all(axis=1)], return_inverse=True)
    return Mesh(mesh.vertices[used], faces.reshape(-1, 3)), used


cached_creature = cache(creature)
SOURCE, TARGET = (2500, 0), (3200, 1)


def rest_mesh(spec=SOURCE):
    return Mesh(cached_creature(*spec).rest, cached_creature(*spec).faces)


def posed_mesh(pose="trot", spec=TARGET):
    return turned(Mesh(cached_creature(*spec).posed(pose), cached_creature(*spec).faces))


@cache
def prepared_source():
    return prepare(rest_mesh())


@cache
def prepared_target(pose="trot"):
    return prepare(posed_mesh(pose))


def errors(found, source_rest=None, target_rest=None):
    """How far each target vertex lands from its true place, in percent of the creature's size."""
    source_rest = rest_mesh().vertices if source_rest is None else source_rest
    target_rest = rest_mesh(TARGET).vertices if target_rest is None else target_rest
    landed = found.transfer(source_rest)[: len(target_rest)]
    return 100 * np.linalg.norm(landed - target_rest, axis=1) / creature_size()


def creature_size():
    return size(rest_mesh().vertices, rest_mesh().faces)


def vertex_near(point, spec=SOURCE):
    return int(KDTree(cached_creature(*spec).rest).query(point)[1])


def says(found, code, *details):
    """It has a finding with that code, and that side and value if they are given."""
    return any(finding_of(each)[: 1 + len(details)] == (code, *details) for each in found.warnings)


def with_webbed_feet(rest):
    """The faces of a creature at `rest`, with bands that join its left paws to the right ones."""
    tree, band = KDTree(rest.vertices), []
    for y in -0.5, 0.6:
        rungs = [[(side * 0.2, y, z) for side in (1, -1)] for z in np.linspace(0.05, 0.25, 6)]
        band.append(tree.query(rungs)[1].ravel()[grid_faces(6, 2)])
    return np.vstack([rest.faces, *band])
