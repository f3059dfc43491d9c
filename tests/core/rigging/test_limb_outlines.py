"""Joints of a four-legged creature of another build, from maps that have slid along its skin."""

from functools import cache

import numpy as np
import pytest
from lbo_match.demo.creature import SKELETON, creature
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import Bones, frames_toward, moved
from lbo_match.rigging.rig_fit import fit_rig
from rigged_bipeds import gaps, polygons
from scipy import sparse
from scipy.spatial.transform import Rotation

HIP, KNEE = map(SKELETON.names.index, ("thigh.L", "shin.L"))
BUILD = np.array([1.1, 0.85, 1.15])

animal = cache(creature)


def fitted(vertices, images, heading=0):
    """For a target at `vertices` that maps to near `images`, from a source turned about Z."""
    source, target = animal(3000, 0), animal(2500, 1)
    triangle, barycentric = SurfaceLocator(source.rest, source.faces).closest(images)
    turn = Rotation.from_rotvec([0, 0, heading]).as_matrix()
    skin = Skin.of(source.rest @ turn, source.faces, sparse.csr_array(source.weights))
    frames = frames_toward(SKELETON.heads, SKELETON.tails, np.array([0, 0.3, 1])) @ turn
    bones = Bones(SKELETON.parents, SKELETON.heads @ turn, SKELETON.tails @ turn, frames)
    mesh = polygons(vertices, target.faces)
    return fit_rig(bones, skin, mesh, source.faces[triangle], barycentric)


def test_a_knee_goes_to_a_lower_corner_that_the_map_slides_past():
    def lowered(points):
        heights = np.interp(points[:, 2], [-1, 0.15, 0.54, 0.8, 3], [-1, 0.15, 0.44, 0.8, 3])
        return np.column_stack([points[:, :2], heights])

    vertices = lowered(animal(2500, 1).rest)
    heads = fitted(vertices * BUILD, vertices).bones.heads
    assert gaps(heads, lowered(SKELETON.heads) * BUILD)[KNEE] < 0.04  # The map says 0.11.


@pytest.mark.parametrize("heading", [0, 0.8])
def test_a_hip_stays_in_place_though_the_map_shears_on_the_haunch(heading):
    rest = animal(2500, 1).rest
    on_haunch = np.exp(-((gaps(rest[:, 1:], (0.55, 1.0)) / 0.22) ** 2))
    heads = fitted(rest * BUILD, rest + np.outer(on_haunch, (0, -0.15, 0)), heading).bones.heads
    assert gaps(heads, SKELETON.heads * BUILD)[HIP] < 0.015  # The map says 0.03.


def test_an_ear_of_quite_another_shape_is_not_taken_for_a_posed_one():
    rest = animal(2500, 1).rest
    vertices = (rest + np.outer(np.maximum(rest[:, 2] - 1.68, 0), (0, 3, 2))) * BUILD
    unposed = moved(vertices, fitted(vertices, rest).unposing())
    ends = [rest[:, 2].argmax(), rest[:, 1].argmin()]  # An ear's tip, and the nose.
    assert gaps(*unposed[ends]) == pytest.approx(gaps(*vertices[ends]), rel=0.02)
