"""Finer and coarser meshes of one surface."""

import numpy as np
import pytest
from lbo_match.geometry.triangles import (
    edge_lengths,
    edges_and_face_counts,
    face_areas,
    side_lengths,
)
from lbo_match.surface.resampling import coarsen, split_long_edges
from sample_shapes import cube, sphere


def test_splitting_long_edges_keeps_the_surface_closed_and_in_place():
    vertices, faces = split_long_edges(cube().vertices * [1, 2, 3], cube().faces, 0.3)
    assert side_lengths(vertices, faces).max() <= 0.3
    assert (edges_and_face_counts(faces)[1] == 2).all()
    assert np.linalg.det(vertices[faces]).sum() / 6 == pytest.approx(6)


def test_coarsening_keeps_the_shape():
    vertices, faces, cell = coarsen(sphere(8000).vertices, sphere(8000).faces, 500)
    assert len(vertices) == 500
    assert (edges_and_face_counts(faces)[1] == 2).all()
    assert face_areas(vertices, faces).sum() == pytest.approx(4 * np.pi, rel=0.01)
    assert np.linalg.norm(vertices[cell] - sphere(8000).vertices, axis=1).max() < 0.2


def test_edges_are_split_as_finely_as_each_end_asks():
    box = cube()
    is_top = box.vertices[:, 2] > box.vertices[:, 2].mean()
    vertices, faces = split_long_edges(box.vertices, box.faces, np.where(is_top, 0.1, 0.8))
    edges, face_counts = edges_and_face_counts(faces)
    lengths, heights = edge_lengths(vertices, edges), vertices[edges, 2].mean(axis=1)
    assert (face_counts == 2).all()
    assert lengths[heights == heights.max()].max() <= 0.1
    assert 0.4 < lengths[heights == heights.min()].max() <= 0.8
