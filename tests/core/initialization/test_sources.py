"""Each source of guesses, and the evidence of stance."""

import numpy as np
import pytest
from lbo_match import Mesh, match, prepare
from lbo_match.initialization import from_moments
from lbo_match.initialization.from_limbs import limb_guesses
from lbo_match.initialization.from_stance import stance_guesses
from lbo_match.registration.pins import Pins
from lbo_match.registration.shape_pair import ShapePair
from sample_characters import mesh_of, person, prepared_person
from sample_shapes import joined, moved, sphere, turned


def standard_places(shape, model):
    return model.standard[shape.surface.input_vertex[shape.descriptors.coarse.centers]]


@pytest.mark.parametrize(("guesses", "placed"), [(limb_guesses, turned), (stance_guesses, moved)])
def test_one_guess_is_right_between_other_builds(guesses, placed):
    model = person(seed=1, head=0.2, arms=0.8, legs=1.2, girth=1.3)
    source, target = prepared_person(), prepare(placed(mesh_of(model)))
    offered, wanted = standard_places(source, person()), standard_places(target, model)
    misses = [
        np.linalg.norm(offered[guess.pairing.to_source] - wanted, axis=1).mean()
        for guess in guesses(ShapePair(source, target, Pins.none()))
    ]
    assert min(misses) < 0.1 < 0.3 < max(misses)


def test_no_guess_is_lost_by_following_like_maps_only_once(monkeypatch):
    pair = ShapePair(prepared_person(), prepare(mesh_of(person(seed=3, head=0.3))))
    kept = list(from_moments.functional_maps(pair))
    monkeypatch.setattr(from_moments, "SAME_MAP", np.inf)
    every = list(from_moments.functional_maps(pair))
    assert len(kept) < len(every)
    assert min(max(np.vdot(one, each) / one.shape[1] for each in kept) for one in every) > 0.95


def doll(girth, count):
    """It has no front, and its top is like its bottom."""
    limbs = [
        moved(sphere(count), (0.5, 0.14, 0.14), (x, 0, z)) for x in (-0.6, 0.6) for z in (-0.5, 0.5)
    ]
    return joined(moved(sphere(count), (girth, 0.25, 0.8)), *limbs)


def test_how_they_stand_settles_what_their_shapes_cannot():
    source, target = doll(0.35, 300), doll(0.5, 400)
    found = match(source, Mesh(target.vertices * 3 + 20, target.faces))
    assert np.linalg.norm(found.transfer(source.vertices) - target.vertices, axis=1).mean() < 0.15
