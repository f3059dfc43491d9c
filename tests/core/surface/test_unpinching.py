"""Cutting a mesh back into the sheets that were modeled."""

import numpy as np
from lbo_match import Mesh
from lbo_match.geometry.triangles import border_edges, edge_uses
from lbo_match.surface.cleaning import clean
from lbo_match.surface.unpinching import as_modeled


def band(half_twists, count=40):
    """A closed strip, one quad wide."""
    angles = np.arange(count)[:, None] * 2 * np.pi / count
    outward = np.hstack([np.cos(angles), np.sin(angles), 0 * angles])
    tilts = angles * half_twists / 2
    across = 0.3 * (outward * np.sin(tilts) + np.cos(tilts) * [0, 0, 1])
    rungs = np.arange(2 * count).reshape(2, count).T
    following = np.vstack([rungs[1:], rungs[0, :: (-1) ** half_twists]])
    (a, b), (c, d) = rungs.T, following.T
    faces = np.hstack([[a, b, c], [b, d, c]]).T
    return Mesh(np.vstack([outward + across, outward - across]), faces)


def test_a_two_sided_band_is_left_as_it_is():
    cleaned = clean(band(0), "mesh")
    assert as_modeled(band(0), cleaned) is cleaned


def test_a_one_sided_band_is_cut_once_at_its_seam():
    cleaned = clean(band(1), "mesh")
    cut = as_modeled(band(1), cleaned)
    assert len(cut.vertices) == len(cleaned.vertices) + 2
    assert len(border_edges(cut.faces)) == len(border_edges(cleaned.faces)) + 2
    assert edge_uses(cut.faces, len(cut.vertices)).max() == 1
    assert cut.piece.max() == 0
    assert np.array_equal(cut.vertices[cut.faces], cleaned.vertices[cleaned.faces])
