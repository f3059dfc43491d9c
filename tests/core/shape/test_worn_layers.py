"""What is found on one character, before any match."""

import numpy as np
import pytest
from lbo_match import prepare
from lbo_match.shape.extremities import find_extremities
from lbo_match.shape.layers import ACCESSORY, BASE, GARMENT
from sample_characters import (
    CLOTHES,
    mesh_of,
    on_piece,
    person,
    prepared_person,
    without_hidden_skin,
)

DRESSED = (*CLOTHES, "eyes")


def pieces_of(shape, model, name):
    return np.unique(shape.clean.piece[shape.clean.vertex_of_input[on_piece(model, name)]])


@pytest.mark.parametrize(
    ("name", "kind"), [("body", BASE), ("shirt", GARMENT), ("coat", GARMENT), ("eyes", ACCESSORY)]
)
def test_the_kind_of_each_piece(name, kind):
    shape = prepared_person(*DRESSED)
    assert (shape.layers.kinds[pieces_of(shape, person(*DRESSED), name)] == kind).all()


def test_a_whole_body_is_matched_without_its_clothes():
    shape = prepared_person(*DRESSED)
    body = pieces_of(shape, person(*DRESSED), "body")
    assert np.flatnonzero(shape.surface.body).tolist() == body.tolist()


@pytest.mark.parametrize("pose", ["T", "stride"])
def test_a_sword_is_a_prop_and_no_limb_is(pose):
    model = without_hidden_skin(person("trousers", "shirt", "sword"))
    shape = prepare(mesh_of(model, pose))
    sword = pieces_of(shape, model, "sword")
    assert np.flatnonzero(shape.surface.is_prop).tolist() == sword.tolist()


def test_a_person_has_five_long_extremities():
    assert (find_extremities(prepared_person().descriptors).prominences > 0.15).sum() == 5
