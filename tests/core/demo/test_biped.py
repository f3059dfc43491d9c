import numpy as np
import pytest
from lbo_match.demo import biped_body
from lbo_match.demo.biped import PIECES, SKELETON, Proportions, biped
from lbo_match.demo.biped_skeleton import bone_index
from lbo_match.geometry.graphs import components
from lbo_match.geometry.triangles import interpolate
from scipy.spatial import KDTree


@pytest.fixture(scope="module")
def dressed():
    return biped(3000, seed=0, pieces=PIECES)


@pytest.fixture(scope="module")
def cartoon():
    return biped(2000, seed=1, proportions=Proportions(head=0.5, arms=0.7, legs=0.5, girth=1.5))


def test_the_body_is_a_closed_outward_sphere_on_the_surface(dressed, cartoon):
    for model, count in (dressed, 3000), (cartoon, 2000):
        vertices, faces = model.piece_mesh("body")
        sides = set(zip(faces.ravel(), np.roll(faces, -1, axis=1).ravel(), strict=True))
        assert len(vertices) == count
        assert sides == {(b, a) for a, b in sides}
        assert count - len(sides) // 2 + len(faces) == 2
        assert np.linalg.det(model.rest[faces]).sum() > 0
        assert np.abs(biped_body.height(model.standard[vertices])).max() < 0.003


def test_each_hand_has_five_separate_fingers(dressed, cartoon):
    outer = [name[-1] in "23" and "Hand" in name for name in SKELETON.names]
    for model in dressed, cartoon:
        on_finger = model.weights[:, outer].sum(axis=1) > 0.5
        faces = model.faces[on_finger[model.faces].all(axis=1)]
        assert len(np.unique(components(faces, len(model.rest))[faces])) == 10


def test_weights_are_symmetric_and_the_legs_do_not_pull_on_each_other(dressed):
    vertices, _ = dressed.piece_mesh("body")
    points, weights = dressed.standard[vertices], dressed.weights[vertices]
    mirrored = biped_body.skin_weights(points * [-1, 1, 1])
    assert np.allclose(dressed.weights.sum(axis=1), 1)
    assert np.allclose(mirrored[:, bone_index("RightArm")], weights[:, bone_index("LeftArm")])
    assert not weights[points[:, 0] > 0.03, bone_index("RightUpLeg")].any()


def test_clothes_lie_in_layers_and_props_are_rigid(dressed):
    def gap(name):
        points = dressed.standard[dressed.piece_mesh(name)[0]]
        return biped_body.height(points[np.abs(points[:, 2] - 1.03) < 0.03]).mean()

    assert 0.005 < gap("trousers") < gap("shirt") - 0.005 < gap("coat") - 0.01
    for name, bone in ("hat", "Head"), ("sword", "RightHand"):
        assert (dressed.weights[dressed.piece_mesh(name)[0], bone_index(bone)] == 1).all()


def test_proportions_keep_the_height_and_the_ground(cartoon):
    head = cartoon.rest[cartoon.weights[:, bone_index("Head")] > 0.99, 2]
    assert cartoon.rest[:, 2].min() == pytest.approx(0, abs=0.01)
    assert cartoon.rest[:, 2].max() == pytest.approx(1.8, abs=0.03)
    assert np.ptp(head) == pytest.approx(0.9, abs=0.08)
    assert np.allclose(Proportions().skeleton.heads, SKELETON.heads)


def test_the_true_map_joins_equal_places_on_unlike_meshes(dressed, cartoon):
    triangle, barycentric = dressed.true_map(cartoon)
    landed = interpolate(dressed.standard, dressed.faces[triangle], barycentric)
    assert np.linalg.norm(landed - cartoon.standard, axis=1).max() < 0.012
    assert np.median(KDTree(dressed.standard).query(cartoon.standard)[0]) > 0.004


def test_the_a_pose_lowers_the_wrist_by_the_arm_s_sine(dressed):
    wrist = dressed.skeleton.posed_heads("A")[bone_index("LeftHand")]
    assert wrist[2] == pytest.approx(1.44 - 0.54 * 0.5**0.5)
    assert np.allclose(dressed.posed("T"), dressed.rest)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="at least 2000"):
        biped(10)
    with pytest.raises(ValueError, match="no piece 'cape'"):
        biped(pieces=["cape"])
    with pytest.raises(ValueError, match="eighth to half"):
        Proportions(head=0.7)
