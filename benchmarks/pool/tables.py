"""What the rows of a run add up to."""

from itertools import pairwise

import numpy as np

from ..measures import FAILED_ABOVE, TRUSTED_FROM
from .running import Row

BANDS = (0, 0.1, 0.3, 0.5, 0.75, 0.85, 0.95, 1)


def summary(rows: list[Row]) -> dict[str, float]:
    """The mean error, and counts of pairs."""
    errors, confidences = _columns(rows)
    failed, trusted = errors > FAILED_ABOVE, confidences >= TRUSTED_FROM
    counts = {"failed": failed, "silent": failed & trusted, "false alarms": ~failed & ~trusted}
    found = {"pairs": len(rows), "error": round(float(errors.mean()), 2)}
    return found | {name: int(flags.sum()) for name, flags in counts.items()}


def summaries(rows: list[Row], key: str) -> str:
    names = dict.fromkeys(row[key] for row in rows)
    table = {name: summary([row for row in rows if row[key] == name]) for name in names}
    return _table([key, *summary(rows)], [[name, *row.values()] for name, row in table.items()])


def reliability(rows: list[Row]) -> str:
    """For each band of confidence, what it promises and what it keeps."""
    (errors, confidences), lines = _columns(rows), []
    band = np.digitize(confidences, BANDS[1:-1])
    for number, (low, high) in enumerate(pairwise(BANDS)):
        if (own := band == number).any():
            shares = confidences[own].mean(), (errors[own] <= FAILED_ABOVE).mean()
            lines.append([f"{low:.0%} to {high:.0%}", own.sum(), *(f"{s:.1%}" for s in shares)])
    return _table(["confidence", "pairs", "mean", "right"], lines)


def _columns(rows: list[Row]) -> tuple[np.ndarray, np.ndarray]:
    return tuple(np.array([row[key] for row in rows]) for key in ("error", "confidence"))


def _table(header: list[str], lines: list[list]) -> str:
    rows = [[each.capitalize() for each in header], ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
