"""Fit the weights of the energy and of the confidence, and write core/search/coefficients.py.

python -m benchmarks.pool.fitting RECORDS.jsonl --data FOLDER

Unless the records exist, every generator first runs on the "fit" part of the pool.
"""

import argparse
import json
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lbo_match.search import coefficients
from lbo_match.search.confidence import predictors
from lbo_match.search.priors import Stance
from lbo_match.search.ranking import ranked
from scipy.optimize import minimize
from scipy.special import log_expit, logsumexp

from ..measures import FAILED_ABOVE
from ..meshes import Floats
from .recording import recorded
from .running import Row, rows_of

# Of each family. The hard kinds teach the most.
PAIRS = {"people": 25, "unlike": 45, "creatures": 20, "scans": 24, "unrelated": 60, "hands": 70}
# Only reported. Puppets mostly fail palm for back, and would teach it to doubt every unlike build.
PAIRS |= {"puppets": 0, "toons": 0}
ERROR_SCALE = 2.0  # A hypothesis with this much more error than another is e times less wanted.
PATCH_ERROR = 0.5  # What mapping whole patches adds to an error that is about to fail.
MISSED_SHARE = 0.02  # Of pairs like none in the pool: no generator proposes the right map.
RIDGE = 1.5  # On the weights of standardized features.
Weights = dict[str, float]


@dataclass(frozen=True, eq=False)
class Record:
    """Stands in for a `Hypothesis` where the core ranks."""

    number: int
    energy: float
    tier: int
    error: float
    prior: float
    stance: Stance
    features: dict[str, float]
    separations: list[float]
    scale: float
    is_registered: bool = True

    def separation(self, other: "Record") -> float:
        return self.separations[other.number]


class State(NamedTuple):
    """A search after one of its tiers."""

    features: dict[str, float]  # The `predictors` of its best hypothesis.
    is_right: bool
    weight: float


def fit_energy(rows: list[Row], names: list[str]) -> Weights:
    """A conditional logit: most of each pair's probability should lie on its best hypotheses."""
    pairs = [row["hypotheses"] for row in rows]
    pairs = [own for own in pairs if min(each["error"] for each in own) < FAILED_ABOVE + 2]
    table = np.zeros((len(pairs), max(map(len, pairs)), len(names)))
    priors, errors = np.full((2, *table.shape[:2]), 1e3)
    for row, own in enumerate(pairs):
        values = _table([each["features"] for each in own], names)
        table[row, : len(own)] = values - values.mean(axis=0)
        priors[row, : len(own)], errors[row, : len(own)] = _table(own, ["prior", "error"]).T

    def loss(trial: Floats) -> float:
        odds = -(table @ trial + priors)
        return (logsumexp(odds, axis=1) - logsumexp(odds - errors / ERROR_SCALE, axis=1)).sum()

    return _minimized(loss, names, table[priors < 1e3].std(axis=0))


def states(rows: list[Row], energy: Weights) -> Iterator[State]:
    for row in rows:
        records = [_record(n, each, energy) for n, each in enumerate(row["hypotheses"])]
        tiers = sorted({each.tier for each in records})
        for tier in tiers:
            found = [each for each in records if each.tier <= tier]
            yield _state(found, 1 / len(tiers))
            # Failures are few, so the runners-up show what one looks like.
            if wrong := [each for each in found if each.error > 2 * FAILED_ABOVE]:
                yield _state(wrong, MISSED_SHARE / len(tiers))


def _record(number: int, fields: Row, energy: Weights) -> Record:
    total = fields["prior"] + sum(w * fields["features"][name] for name, w in energy.items())
    return Record(number, total, **fields | {"stance": Stance(*fields["stance"])})


def _state(found: list[Record], weight: float) -> State:
    ranking = ranked(found)
    is_right = ranking[0].error < FAILED_ABOVE + PATCH_ERROR
    return State(predictors(ranking[0], ranking), is_right, weight)


def fit_confidence(found: list[State], names: list[str]) -> Weights:
    """By maximum likelihood, for the product that `confidence` takes."""
    features, is_right, shares = zip(*found, strict=True)
    table, unopposed = _table(features, names), log_expit([each["lead"] for each in features])

    def loss(trial: Floats) -> float:
        logs = log_expit(table @ trial) + unopposed
        return -np.dot(shares, np.where(is_right, logs, np.log1p(-np.exp(logs))))

    return _minimized(loss, names, table.std(axis=0))


def fitted(rows: list[Row]) -> dict[str, Weights]:
    energy = fit_energy(rows, list(coefficients.ENERGY))
    coefficients.ENERGY.update(energy)  # The predictors read it.
    found = list(states(rows, energy))
    return {"ENERGY": energy, "CONFIDENCE": fit_confidence(found, list(coefficients.CONFIDENCE))}


def _table(entries: list[dict], names: list[str]) -> Floats:
    return np.array([[each[name] for name in names] for each in entries])


def _minimized(loss: Callable[[Floats], float], names: list[str], spreads: Floats) -> Weights:
    found = minimize(
        lambda x: loss(x) + RIDGE * np.sum((x * spreads) ** 2) / 2, np.zeros(len(names))
    )
    return dict(zip(names, found.x.round(2).tolist(), strict=True))


def _pair_count(family: str, group: str) -> int:
    return PAIRS.get(family, PAIRS[group])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("--data", type=Path, help="the public sets")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    given = parser.parse_args()
    if not given.records.exists():
        rows = rows_of(recorded, given.data, "fit", [], _pair_count, given.jobs)
        with given.records.open("w", encoding="utf-8") as file:
            file.writelines(f"{json.dumps(row)}\n" for row in rows)
    rows = list(map(json.loads, given.records.read_text(encoding="utf-8").splitlines()))
    tables = [
        f"{title} = {{\n"
        + "".join(f'    "{name}": {value},\n' for name, value in own.items())
        + "}\n"
        for title, own in fitted(rows).items()
    ]
    text = f'"""{coefficients.__doc__}"""\n\n' + "".join(tables)
    Path(coefficients.__file__).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
