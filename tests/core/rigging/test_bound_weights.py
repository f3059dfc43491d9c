from dataclasses import replace

import numpy as np
import pytest
from lbo_match.demo.biped_skeleton import bone_index
from lbo_match.rigging.binding import limited
from lbo_match.rigging.weight_shift import follow_joints
from rigged_bipeds import bones_of, dense_weights, dressed, fit, plain, polygons, true_map, twin
from scipy import sparse
from scipy.spatial import KDTree


@pytest.fixture(scope="module")
def weights():
    """From a bare source, by a map that has the coat 8 cm too low, and the sword on a leg."""
    model = dressed()
    standard = model.standard.copy()
    coat, sword = model.piece_mesh("coat")[0], model.piece_mesh("sword")[0]
    standard[coat, 2] -= 0.08 * (np.abs(standard[coat, 0]) < 0.2)
    standard[sword] = -0.11, -0.05, 0.5
    return dense_weights(fit(model, model.posed("A"), true_map(replace(model, standard=standard))))


def test_every_vertex_has_at_most_four_weights_that_add_up_to_one(weights):
    assert np.allclose(weights.sum(axis=1), 1)
    assert (weights > 0).sum(axis=1).max() == 4
    assert weights.min() == 0


@pytest.mark.parametrize(
    ("piece", "bone"), [("eyes", "Head"), ("hat", "Head"), ("sword", "RightHand")]
)
def test_props_ride_on_one_bone(weights, piece, bone):
    assert np.allclose(weights[dressed().piece_mesh(piece)[0], bone_index(bone)], 1)


def test_a_coat_moves_with_the_body_under_it(weights):
    model = dressed()
    body, coat = model.piece_mesh("body")[0], model.piece_mesh("coat")[0]
    x, _, z = model.standard[coat].T
    coat = coat[(np.abs(x) < 0.17) & (z > 1.05) & (z < 1.3)]
    under = KDTree(model.rest[body]).query(model.rest[coat])[1]
    assert np.abs(weights[coat] - weights[under]).sum(axis=1).mean() / 2 < 0.12


def test_a_mesh_of_separate_triangles_has_equal_weights_across_its_seams():
    model, random = twin(), np.random.default_rng(0)
    corners = model.faces.ravel()
    noisy = model.standard[corners] + random.normal(0, 0.003, (len(corners), 3))
    faces, piece = np.arange(len(corners)).reshape(-1, 3), model.piece[corners]
    soup = replace(model, rest=model.rest[corners], faces=faces, standard=noisy, piece=piece)
    weights = dense_weights(fit(soup, soup.rest, limit=2))
    assert np.array_equal(weights, weights[np.unique(corners, return_index=True)[1]][corners])
    assert (weights > 0).sum(axis=1).max() == 2


def test_a_dropped_bone_fades_out_without_a_jump():
    rows = [[0.5, 0.251, 0.249], [0.5, 0.249, 0.251], [1 / 3] * 3, [0.6, 0.4, 0]]
    kept = limited(sparse.csr_array(rows), 2).toarray()
    assert np.abs(kept[0] - kept[1]).max() < 0.01
    assert np.allclose(kept.sum(axis=1), 1)
    assert np.array_equal(kept[3], rows[3])


def test_weights_follow_a_knee_that_is_moved_down_its_leg():
    model, thigh, shin = plain(), bone_index("LeftUpLeg"), bone_index("LeftLeg")
    before = bones_of(model.skeleton)
    after = replace(before, heads=before.heads.copy(), tails=before.tails.copy())
    after.heads[shin, 2] = after.tails[thigh, 2] = 0.39
    mesh, old = polygons(model.rest, model.faces), sparse.csr_array(model.weights)
    new = follow_joints(mesh, old, before, after, 4).toarray()

    def crease(table):
        return np.average(model.rest[:, 2], weights=table[:, thigh] * table[:, shin])

    assert crease(new) - crease(model.weights) == pytest.approx(-0.12, abs=0.02)
    assert np.array_equal(new[model.rest[:, 0] < -0.05], model.weights[model.rest[:, 0] < -0.05])
