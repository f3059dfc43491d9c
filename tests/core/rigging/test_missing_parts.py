"""Busts, halves, single views and floors."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from lbo_match.demo.biped_skeleton import bone_index
from lbo_match.geometry.triangles import vertex_normals, without_unused
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import moved
from lbo_match.rigging.rig_fit import fit_rig
from rigged_bipeds import bones_of, dense_weights, fit, gaps, plain, polygons, true_map, twin
from scipy import sparse
from scipy.spatial import KDTree

HIPS, HAND = map(bone_index, ("Hips", "LeftHand"))
PARTS = {
    "bust": lambda model: (model.rest[:, 2] > 1.25) & (np.abs(model.rest[:, 0]) < 0.35),
    "down to the thighs": lambda model: model.rest[:, 2] > 0.7,
    "legs": lambda model: model.rest[:, 2] < 1.1,
    "left half": lambda model: model.rest[:, 0] > 0,
    "front view": lambda model: vertex_normals(model.rest, model.faces)[:, 1] < -0.2,
}


def slid_map():
    """As in a real match, each vertex is mapped about a centimeter off."""
    standard = twin().standard
    return true_map(replace(twin(), standard=standard + 0.01 * np.sin(9 * standard[:, ::-1])))


def fit_part(has, vertices):
    used, faces = without_unused(twin().faces[has(twin())[twin().faces].all(axis=1)], len(vertices))
    mapping = [each[used] for each in slid_map()]
    part = SimpleNamespace(faces=faces)
    return fit(part, vertices[used], mapping, source_has_counterpart=has(plain())), vertices[used]


@pytest.mark.parametrize("part", PARTS)
def test_a_part_gets_a_whole_skeleton_and_stays_at_its_height(part):
    # With wrinkles it is not the source's own body, so only the map tells where the joints are.
    wrinkled = twin().rest + 0.01 * np.sin(70 * np.roll(twin().rest, 1, axis=1))
    rig, vertices = fit_part(PARTS[part], 2 * wrinkled + (3, 0, 0))
    assert gaps(rig.bones.heads, 2 * twin().skeleton.heads + (3, 0, 0)).max() < 2 * 0.06
    assert rig.stance.scale == pytest.approx(2, rel=0.05)
    assert gaps(moved(vertices, rig.unposing()), vertices).max() < 2 * 0.05


def test_missing_forearms_follow_their_own_arms_on_a_symmetric_trunk():
    pose = {"mixamorig:LeftArm": (0, 50, 0)}
    rig, _ = fit_part(lambda model: np.abs(model.rest[:, 0]) < 0.43, twin().posed(pose))
    hands = [HAND, bone_index("RightHand")]
    assert gaps(rig.bones.heads, twin().skeleton.posed_heads(pose))[hands].max() < 0.08


def test_a_floor_moves_no_joint_and_is_bound_to_the_root():
    model, count = twin(), len(twin().rest)
    floor = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    faces = np.vstack([model.faces, count + np.array([[0, 1, 2], [0, 2, 3]])])
    corners, barycentric = (np.pad(each, ((0, 4), (0, 0)), "edge") for each in true_map(model))
    corners[count:] = KDTree(plain().rest).query(floor)[1][:, None]
    rig = fit(
        SimpleNamespace(faces=faces),
        np.vstack([model.posed("A"), floor]),
        (corners, barycentric),
        target_has_counterpart=np.arange(count + 4) < count,
    )
    assert gaps(rig.bones.heads, model.skeleton.posed_heads("A")).max() < 0.005
    assert (dense_weights(rig)[count:, HIPS] == 1).all()


@pytest.mark.parametrize(
    ("axis", "sign", "cut", "holder", "joint"),
    [(0, 1, 0.6, "LeftForeArm", "LeftForeArm"), (2, -1, 1.56, "Neck", "Head")],
    ids=["no hand", "only a head"],
)
def test_what_the_source_lacks_goes_with_the_bone_that_it_grows_from(
    axis, sign, cut, holder, joint
):
    source, model = plain(), twin()
    past_source, past = (sign * (each.rest[:, axis] - cut) for each in (source, model))
    kept = source.faces[(past_source[source.faces] < 0).all(axis=1)]
    used, faces = without_unused(kept, len(source.rest))
    skin = Skin.of(source.rest[used], faces, sparse.csr_array(source.weights[used]))
    triangle, barycentric = polygons(skin.vertices, faces).locator.closest(model.rest)
    bones, target = bones_of(source.skeleton), polygons(model.posed("A"), model.faces)
    has = past < -0.02
    rig = fit_rig(bones, skin, target, faces[triangle], barycentric, target_has_counterpart=has)
    assert gaps(rig.bones.heads, model.skeleton.posed_heads("A"))[bone_index(joint)] < 0.02
    assert dense_weights(rig)[past > 0.15, bone_index(holder)].min() > 0.99
