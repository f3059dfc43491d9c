"""Accuracy and confidence on generated pairs of the pool that no weight was fitted to."""

from functools import cache

import numpy as np

from benchmarks.measures import FAILED_ABOVE
from benchmarks.pool.families import families
from benchmarks.pool.running import matched
from benchmarks.pool.tables import summary

CREATURES = "calm_spiders", "calm_ants", "calm_birds"
COUNTS = {"makehuman": 12, "cut": 4, "unrelated": 5} | dict.fromkeys(CREATURES, 3)


@cache
def rows(*names):
    """Fitting takes its pairs from the front of each list."""
    if len(names) > 1:
        return [row for name in names for row in rows(name)]
    pairs = families(None, "fit")[names[0]].pairs[-COUNTS[names[0]] :]
    return [matched(None, pair) for pair in pairs]


def test_people_of_any_build_and_pose_are_matched_and_trusted():
    found = summary(rows("makehuman"))
    assert found["error"] < 2
    assert found["failed"] == found["false alarms"] == 0


def test_creatures_with_many_like_limbs_keep_them_in_order():
    found = summary(rows(*CREATURES))
    assert found["error"] < 3
    assert found["failed"] == found["false alarms"] == 0


def test_confidence_is_a_probability():
    """By Brier's score, which is 0.14 for always giving the share of right maps here."""
    is_right = np.array([row["error"] <= FAILED_ABOVE for row in rows(*COUNTS)])
    confidences = np.array([row["confidence"] for row in rows(*COUNTS)])
    assert np.mean((confidences - is_right) ** 2) < 0.05
    assert abs(confidences.mean() - is_right.mean()) < 0.08
