"""What Rig Target takes from the plans: the guide for a map that slid, and extra chains."""

import numpy as np
import pytest
from bare_bodies import LIMB_JOINTS, joined, person, sculpted, true_joints
from lbo_match.autorig.grafting import graft_chains
from lbo_match.autorig.plan_guide import plan_guidance
from lbo_match.demo.biped import Proportions
from lbo_match.demo.biped_skeleton import PREFIX, SKELETON, bone_index
from lbo_match.geometry.closest import SurfaceLocator
from lbo_match.rigging.body_tree import Skin
from lbo_match.rigging.bones import Bones, frames_toward
from lbo_match.rigging.rig_fit import fit_rig
from lbo_match.transfer.polygons import from_triangles
from scipy import sparse


def by_nearest_points(vertices, faces, **options):
    """Rigged from the standard biped, through the poor map that no stretch has helped."""
    source, skeleton = person(3000), person(3000).skeleton
    frames = frames_toward(skeleton.heads, skeleton.tails, np.array([0.1, -0.3, 1]))
    bones = Bones(skeleton.parents, skeleton.heads, skeleton.tails, frames)
    skin = Skin.of(source.rest, source.faces, sparse.csr_array(source.weights))
    triangle, shares = SurfaceLocator(source.rest, source.faces).closest(vertices)
    mesh = from_triangles(vertices, faces)
    return fit_rig(bones, skin, mesh, source.faces[triangle], shares, **options), mesh


def test_the_guide_puts_right_a_map_that_takes_a_large_head_to_the_chest():
    model = person(3000, 1, Proportions(head=0.26, legs=0.75))
    limbs = list(map(SKELETON.names.index, LIMB_JOINTS))
    is_skull = model.weights[:, bone_index("Head")] > 0.99
    figures = []
    for guide in None, plan_guidance:
        fit = by_nearest_points(model.rest, model.faces, guide=guide)[0]
        on_head = fit.weights[:, [list(fit.tree.members).index(bone_index("Head"))]].toarray()
        misses = np.linalg.norm(fit.bones.heads[limbs] - true_joints(model, LIMB_JOINTS), axis=1)
        figures.append((misses.mean(), on_head[is_skull].mean()))
    assert figures[0][0] > 0.06 and figures[0][1] < 0.8
    assert figures[1][0] < 0.04 and figures[1][1] > 0.97


@pytest.mark.parametrize("has_tail", [True, False])
def test_a_tail_that_the_source_lacks_is_grafted_onto_the_hips(has_tail):
    model = person(3000, 1)
    tail = sculpted([(0, 0.08, 0.95, 0.035), (0, 0.3, 0.85, 0.035), (0, 0.3, 0.4, 0.03)], grid=0.02)
    vertices, faces = joined((model.rest, model.faces), *[tail] * has_tail)
    fit, mesh = by_nearest_points(vertices, faces)
    graft = graft_chains(fit, mesh, 4)
    if not has_tail:
        assert graft is None
        return
    assert SKELETON.names[fit.tree.members[graft.parents[0]]] == PREFIX + "Hips"
    tip = np.linalg.norm(vertices - (0, 0.3, 0.37), axis=1).argmin()
    assert graft.names[graft.weights[[tip]].argmax() - len(fit.tree)] == f"tail_{len(graft.names)}"
    assert np.array_equal(graft.weights.sum(axis=1), np.ones(len(vertices)))
