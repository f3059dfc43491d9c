"""The one list of hypotheses, and what rivals do to the confidence."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from lbo_match import prepare
from lbo_match.progress import SILENT
from lbo_match.registration.shape_pair import ShapePair
from lbo_match.search import loop
from lbo_match.search.confidence import confidence, predictors
from lbo_match.search.generators.isometric import isometric
from lbo_match.search.ranking import ranked
from sample_shapes import (
    TARGET,
    part_of,
    posed_mesh,
    prepared_source,
    prepared_target,
    rest_mesh,
    sphere,
)
from scipy.special import expit


@cache
def right_and_wrong():
    pair = ShapePair(prepared_source(), prepared_target())
    best, *others = loop.search(pair, SILENT)
    return best, loop.completed(pair, max(others, key=best.separation))


def with_energy(hypothesis, energy):
    return replace(hypothesis, penalty=energy - hypothesis.energy)


def test_the_right_map_has_far_less_energy_and_is_trusted():
    right, wrong = right_and_wrong()
    assert ranked([wrong, right]) == [right, wrong]
    assert wrong.energy > right.energy + 5
    assert confidence(right, [right, wrong]) > 0.95
    assert confidence(wrong, [right, wrong]) < 0.01


@pytest.mark.parametrize(("lag", "share"), [(0, 0.5), (np.log(3), 0.75), (np.log(9), 0.9)])
def test_a_rival_takes_its_odds_out_of_the_confidence(lag, share):
    right, wrong = right_and_wrong()
    rival = with_energy(wrong, right.energy + lag)
    assert expit(predictors(right, [rival])["lead"]) == pytest.approx(share, abs=0.02)
    assert 0.5 * share < confidence(right, [rival]) < share


def test_the_same_map_is_listed_once_and_is_no_rival():
    right, wrong = right_and_wrong()
    twin = with_energy(right, right.energy + 0.01)
    assert ranked([twin, wrong, right]) == [right, wrong]
    assert confidence(right, [twin]) == pytest.approx(confidence(right, []), abs=0.01)


def test_in_a_close_call_maps_that_agree_outvote_one_that_stands_alone():
    right, wrong = right_and_wrong()
    lone = with_energy(wrong, right.energy - 0.5)
    assert ranked([right, lone]) == [lone, right]
    assert ranked([right, with_energy(right, right.energy + 0.5), lone]) == [right, lone]
    clear = with_energy(wrong, right.energy - 3)
    assert ranked([right, with_energy(right, right.energy + 0.5), clear]) == [clear, right]


def test_what_is_not_registered_comes_last_whatever_its_energy():
    right, wrong = right_and_wrong()
    proposal = replace(right, is_registered=False)
    assert ranked([proposal, wrong]) == [wrong, proposal]


def test_partial_and_whole_maps_compete_in_one_list(monkeypatch):
    monkeypatch.setattr(
        loop, "TIERS", [tier._replace(is_needless=lambda _: False) for tier in loop.TIERS]
    )
    front = prepare(part_of(posed_mesh(), rest_mesh(TARGET).vertices[:, 1] < -0.1)[0])
    ranking = loop.search(ShapePair(prepared_source(), front), SILENT)
    assert ranking[0].generator == "partial"
    assert {each.generator for each in ranking} >= {"partial", "isometric", "non-isometric"}
    energies = [each.energy for each in ranking if each.is_registered]
    assert energies == sorted(energies)


def test_shapes_with_unlike_spectra_are_spared_the_rigid_fits():
    assert isometric(ShapePair(prepared_source(), prepared_target()), [], SILENT)
    assert isometric(ShapePair(prepared_source(), prepare(sphere(900))), [], SILENT) == []
