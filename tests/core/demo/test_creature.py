import numpy as np
import pytest
from lbo_match.demo import creature_body as body
from lbo_match.demo.creature import POSES, SKELETON, creature
from scipy.spatial import KDTree


@pytest.fixture(scope="module")
def animal():
    return creature(2000)


def volume(vertices, faces):
    return np.linalg.det(vertices[faces]).sum() / 6


@pytest.mark.parametrize(("count", "seed"), [(500, 1), (1000, 2), (9998, 3)])
def test_is_a_closed_outward_sphere_on_the_surface(count, seed):
    mesh = creature(count, seed)
    sides = {
        (a, b) for face in mesh.faces.tolist() for a, b in zip(face, np.roll(face, -1), strict=True)
    }
    assert len(mesh.rest) == count
    assert len(sides) == mesh.faces.size
    assert sides == {(b, a) for a, b in sides}
    assert count - len(sides) // 2 + len(mesh.faces) == 2
    assert volume(mesh.rest, mesh.faces) > 0
    assert np.abs(body.height(mesh.rest)).max() < 0.005


def test_the_seed_decides_the_mesh(animal):
    assert np.array_equal(creature(2000).rest, animal.rest)
    distances, _ = KDTree(animal.rest).query(creature(2000, seed=1).rest)
    assert np.median(distances) > 0.01


def test_weights_are_symmetric_and_paws_follow_their_own_bone(animal):
    swap = str.maketrans("LR", "RL")
    mirrored_bones = [SKELETON.names.index(name.translate(swap)) for name in SKELETON.names]
    mirrored = body.skin_weights(animal.rest * [-1, 1, 1])
    assert np.allclose(mirrored[:, mirrored_bones], animal.weights)
    assert np.allclose(animal.weights.sum(axis=1), 1)
    toe = np.linalg.norm(animal.rest - [0.26, -0.7, 0.08], axis=1).argmin()
    assert animal.weights[toe, SKELETON.names.index("hand.L")] == pytest.approx(1)


@pytest.mark.parametrize("pose", POSES)
def test_poses_move_the_limbs_and_keep_the_volume(animal, pose):
    posed = animal.posed(pose)
    travel = np.linalg.norm(posed - animal.rest, axis=1).max()
    assert travel < 1e-12 if pose == "rest" else travel > 0.5
    assert volume(posed, animal.faces) == pytest.approx(volume(animal.rest, animal.faces), rel=0.1)


def test_uv_faces_lie_unfolded_inside_the_unit_square(animal):
    assert 0 < animal.uv.min() < animal.uv.max() < 1
    assert (np.linalg.det(animal.uv[:, 1:] - animal.uv[:, :1]) > 0).mean() > 0.995


def test_bad_arguments_are_refused(animal):
    with pytest.raises(ValueError, match="at least 500"):
        creature(10)
    with pytest.raises(ValueError, match="rest, trot, rear"):
        animal.posed("fly")
