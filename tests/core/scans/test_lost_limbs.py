"""Limbs that a first one-way fit has left in the air."""

import numpy as np
import pytest
from lbo_match import Mesh, prepare
from lbo_match.arrays import dot
from lbo_match.demo.biped_skeleton import PREFIX, SKELETON
from lbo_match.demo.skeleton import skinned
from lbo_match.geometry.rotations import transformed
from lbo_match.registration.arap import Deformer
from lbo_match.registration.arap_icp import closest_pairing
from lbo_match.registration.deformation_graph import Schedule
from lbo_match.registration.fit import Fit
from lbo_match.registration.limb_roll import rolled
from lbo_match.registration.pairing import Pairing
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.scans.lost_limbs import with_limbs_found
from lbo_match.scans.one_way_fit import OneWayFit
from lbo_match.scans.one_way_icp import SAMPLES, OneWayICP
from lbo_match.scans.scan_pair import ScanPair
from lbo_match.scans.scan_search import TRIAL, polished, refined
from sample_characters import person, prepared_person
from sample_shapes import part_of


def posed(turns):
    matrices = SKELETON.pose_matrices({PREFIX + bone: turn for bone, turn in turns.items()})
    return skinned(person().rest, person().weights, matrices)


def registered_with_legs_raised(scan):
    model = prepared_person()
    nodes, scale = model.descriptors.coarse, scan.unit / model.unit
    raised = posed({"LeftUpLeg": (-90, 0, 0), "RightUpLeg": (-90, 0, 0)})
    points = scan.as_working(raised[model.surface.input_vertex[nodes.centers]])
    rotations = Deformer(nodes, nodes.areas).rotations(points, blur=1)
    normals = transformed(nodes.normals, rotations)
    pairing = closest_pairing(scan.descriptors.coarse, points, normals)
    icp = OneWayICP(ScanPair.of(ShapePair(model, scan), True), scale)
    start = Fit(points * scale, rotations, pairing)
    return icp, icp.start(start, scale, Schedule(steps=1, reach=0.02))


@pytest.mark.parametrize(("name", "side"), [("Left", 1), ("Right", -1)])
def test_the_only_leg_of_a_scan_goes_to_the_leg_whose_root_it_has(name, side):
    x, _, z = person().rest.T
    crossed = Mesh(posed({name + "UpLeg": (0, side * 12, 0)}), person().faces)
    mesh, used = part_of(crossed, ((side * x > 0) | (z > 1)) & (z < 1.3))
    scan = prepare(mesh)
    partners = with_limbs_found(*registered_with_legs_raised(scan)).partners
    truth = person().rest[used[scan.surface.input_vertex[SAMPLES]]]
    found = person().rest[prepared_person().surface.input_vertex[partners]]
    on_leg = truth[:, 2] < 0.6
    assert np.mean(np.linalg.norm(found - truth, axis=1)[on_leg] < 0.1) > 0.9


def test_a_head_that_lies_on_the_scan_back_to_front_is_rolled_back():
    model = prepared_person()
    shape, icp = model.descriptors, OneWayICP(ScanPair.of(ShapePair(model, model), True), 1)
    own = np.arange(len(shape.coarse))
    still = Fit(shape.coarse.points, np.tile(np.eye(3), (len(own), 1, 1)), Pairing(own, own))
    head = max(icp.pair.limbs, key=lambda limb: shape.coarse.points[limb.patches, 2].max())
    twisted = rolled(shape, shape, still, [head], np.pi)
    found = refined(OneWayFit(icp, icp.start(twisted, 1, TRIAL), inlier_score=20))

    def averted(fit):
        return icp.shares @ (dot(icp.normals, shape.fine.normals[fit.registration.partners]) < 0)

    assert averted(found) > 0.03
    assert averted(polished(found)) < 0.005
