"""Fixtures for the core's tests."""

import pytest
from lbo_match.initialization.upsampling import Upsampler
from lbo_match.search.generators import isometric, non_isometric, partial

STEPS = {
    "guess": (Upsampler, "refined"),
    "rigid": (isometric, "coarse_fit"),
    "affine": (non_isometric, "AffineICP"),
    "partial": (partial, "trial_fits"),
}


@pytest.fixture
def steps(monkeypatch):
    """A set that gains the name of each costly step of the search when it runs."""
    taken = set()

    def noting(name, step):
        def noted(*arguments):
            taken.add(name)
            return step(*arguments)

        return noted

    for name, (owner, attribute) in STEPS.items():
        monkeypatch.setattr(owner, attribute, noting(name, getattr(owner, attribute)))
    return taken
