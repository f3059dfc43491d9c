"""The probability that a map is right."""

import numpy as np
from scipy.special import expit

from ..registration.pairing import ELSEWHERE
from .coefficients import CONFIDENCE, ENERGY
from .hypothesis import Hypothesis
from .ranking import Ranking, posterior

TRUSTED = 0.5
LEAST_RISK = 0.005
CLEAR_MARGIN = 0.4  # In the log of the normals' error. A rival that is further behind is like none.


def confidence(chosen: Hypothesis, ranking: Ranking) -> float:
    """A logistic model, times the probability that no rival is right: a tie is never trusted."""
    known = predictors(chosen, ranking)
    odds = sum(weight * known[name] for name, weight in CONFIDENCE.items())
    return float(expit(odds) * expit(known["lead"]))


def predictors(chosen: Hypothesis, ranking: Ranking) -> dict[str, float]:
    """Its own features, and how it stands against the rivals that are other maps.

    `lead` is the log of its odds. `margin` is by the normals alone, since a rival that only has to
    bend more, like a teddy bear back to front, may well be right.
    """
    rivals, probabilities = posterior(chosen, ranking)
    separations = np.array([chosen.separation(each) for each in rivals])
    risk = probabilities @ np.clip(separations / ELSEWHERE - 0.5, 0, 1)
    own, *others = (
        each.features["normal_error"] + each.prior / ENERGY["normal_error"]
        for each in (chosen, *rivals)
    )
    margin = (np.array(others) - own)[separations > ELSEWHERE].min(initial=CLEAR_MARGIN)
    lead = np.log((1 - risk + LEAST_RISK) / (risk + LEAST_RISK))
    return chosen.features | {"lead": float(lead), "margin": max(margin, 0.0), "constant": 1.0}
