"""The distances between two surfaces as they stand, and their quick lower bounds."""

import numpy as np
import pytest
from lbo_match import Mesh, prepare
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.geometry.triangles import interpolate
from lbo_match.judging.overlap import LOOSE, lies_on, surface_gaps
from sample_shapes import prepared_source, rest_mesh
from scipy.spatial.transform import Rotation


@pytest.mark.parametrize("degrees", [0, 1, 20, 90])
def test_nearly_all_gaps_are_lower_bounds_and_give_the_true_verdict(degrees):
    source, mesh = prepared_source(), rest_mesh()
    turn = Rotation.from_euler("z", degrees, degrees=True)
    target = prepare(Mesh(turn.apply(mesh.vertices), mesh.faces))
    points = source.as_working(target.as_input(target.descriptors.coarse.points))
    vertices, faces = source.surface.vertices, source.surface.faces
    face, weights = SurfaceLocator(vertices, faces).closest(points)
    true = np.linalg.norm(interpolate(vertices, faces[face], weights) - points, axis=1)
    gaps = surface_gaps(source, target)[1]
    assert np.quantile(gaps - true, 0.95) < 0.002  # A quick search may end on a farther limb.
    assert lies_on(gaps, LOOSE) == lies_on(true, LOOSE) == (degrees < 5)
