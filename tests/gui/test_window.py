"""Runs the scenarios of in_window/ in one real Blender window, and reports each as a test."""

import pytest

from .playing import SCENARIOS, play


@pytest.fixture(scope="module")
def session(real_blender, request):
    chosen = [
        item.callspec.params["scenario"]
        for item in request.session.items
        if item.originalname == "test_scenario"
    ]
    return play(real_blender, chosen)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_scenario(session, scenario):
    failure = session[0][scenario]
    assert failure is None, failure


def test_nothing_raised_while_drawing_or_handling_events(session):
    assert "Traceback" not in session[1], session[1]
