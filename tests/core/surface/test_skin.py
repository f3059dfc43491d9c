"""The outer skin, against shapes whose outside is known."""

import numpy as np
import pytest
from lbo_match import Mesh
from lbo_match.geometry.graphs import components
from lbo_match.geometry.triangles import border_edges
from lbo_match.surface.cleaning import clean
from lbo_match.surface.skin import outer_skin
from sample_shapes import joined, moved, part_of, sheet, sphere

RADIUS = 0.22


def test_only_the_outside_of_nested_balls_remains_without_a_cape():
    ball, cape = moved(sphere(2000), RADIUS), moved(sheet(8), 0.3, (RADIUS, -0.15, 0))
    mesh = joined(ball, moved(sphere(500), RADIUS / 2), cape)
    vertices, faces = outer_skin(mesh.vertices, mesh.faces)
    assert np.linalg.norm(vertices, axis=1) == pytest.approx(RADIUS, abs=0.02)
    assert np.linalg.det(vertices[faces]).sum() / 8 == pytest.approx(np.pi * RADIUS**3, rel=0.08)
    assert len(border_edges(faces)) == 0
    assert components(faces, len(vertices)).max() == 0


def test_sheets_alone_have_no_skin():
    mesh = joined(moved(sheet(8), 0.7), moved(sheet(8), 0.7, (0.8, 0, 0)))
    assert outer_skin(mesh.vertices, mesh.faces) is None


def test_cleaning_joins_two_halves_but_not_the_hems_of_two_layers():
    half, _ = part_of(sphere(2000), sphere(2000).vertices[:, 2] > 0)
    half = Mesh(half.vertices - [0, 0, 1] * (half.vertices < 0.1) * half.vertices, half.faces)
    other = Mesh(half.vertices * [1, 1, -1] - [0, 0, 0.01], half.faces[:, ::-1])
    assert clean(joined(half, other), "mesh").piece.max() == 0
    assert clean(joined(half, moved(half, 1.01)), "mesh").piece.max() == 1
