"""What was scanned together with a body: a floor, a stand, debris."""

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.findings import Code
from lbo_match.mesh import checked
from lbo_match.surface.cleaning import clean
from sample_characters import mesh_of, person, prepared_person
from sample_shapes import cube, cylinder, joined, moved, says, sheet, turned

from benchmarks import scan_flaws


def spoiled(flaw):
    body = mesh_of(person(), "A")
    return Mesh(*flaw(body.vertices, body.faces, np.random.default_rng(1)))


def ground_of(mesh):
    cleaned = clean(checked(mesh, "mesh"), "mesh")
    return cleaned.is_ground[cleaned.vertex_of_input]


def test_a_floor_is_left_out_and_has_no_counterpart():
    found, count = match(prepared_person(), turned(spoiled(scan_flaws.floor))), len(person().rest)
    slips = np.linalg.norm(found.transfer(person().rest)[:count] - person().rest, axis=1)
    assert slips.mean() < 0.015
    assert found.confidence > 0.5
    assert found.target_has_counterpart[:count].mean() > 0.95
    assert found.target_has_counterpart[count:].mean() < 0.02
    assert says(found, Code.GROUND)


def test_a_stand_lands_on_a_stand():
    stand, count = moved(cylinder(24), (0.4, 0.4, 0.03), (0, 0, -0.075)), len(person().rest)
    source, target = (joined(mesh_of(person(), pose), stand) for pose in "TA")
    found = match(source, turned(target))
    assert says(found, Code.GROUND)
    assert np.abs(found.transfer(source.vertices)[count:] - stand.vertices).mean() < 0.04
    assert found.target_has_counterpart is None


def test_debris_does_not_shape_the_body():
    assert prepare(spoiled(scan_flaws.debris)).surface.body.sum() == 1


@pytest.mark.parametrize(
    "mesh",
    [cube(), cylinder(24), sheet(9), mesh_of(person("hat", "coat"))],
    ids=["cube", "cylinder", "sheet", "dressed"],
)
def test_a_flat_side_is_no_ground(mesh):
    assert not ground_of(mesh).any()


def test_a_floor_may_be_many_times_as_large_as_the_body():
    body = mesh_of(person())
    is_ground = ground_of(joined(body, moved(sheet(2), 5, (-2.5, -2.5, 0))))
    assert is_ground.tolist() == [False] * len(body.vertices) + [True] * 4
