"""Matching the pairs of the pool, in several processes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from lbo_match.matcher import Matcher, Options
from lbo_match.progress import SILENT
from lbo_match.search.loop import search

from ..meshes import Ints
from ..methods import lbo_match
from .families import Pair, families, specimen
from .specimens import map_error

Row = dict[str, Any]
# How many pairs of each family are taken, at the standard size.
PAIRS = {
    "faust": 560,
    "makehuman": 220,
    "scape": 132,
    "tosca": 150,
    "hands": 90,
    "puppets": 30,
    "toons": 30,
}
PAIRS_IN_GROUP = {"unlike": 66, "creatures": 15, "scans": 16, "unrelated": 30}
NO_LANDMARKS = np.empty((0, 2), np.int64)
UNRELATED_ERROR = 50.0
CHUNK = 40  # Pairs that go to one process at a time, and share its prepared shapes.


def standard_count(share: float, family: str, group: str) -> int:
    return round(share * (PAIRS.get(family) or PAIRS_IN_GROUP[group]))


@lru_cache(maxsize=64)
def prepared(data: Path | None, name: str) -> Any:
    found = specimen(data, name)
    return lbo_match.prepare(lbo_match.Mesh(found.vertices, found.faces))


def error_of(data: Path | None, pair: Pair, nearest: Ints) -> float:
    if len({Path(name).parent for name in pair}) > 1:
        return UNRELATED_ERROR
    return map_error(*(specimen(data, name) for name in pair), nearest)


def matched(data: Path | None, pair: Pair) -> Row:
    matcher, start = Matcher(*(prepared(data, name) for name in pair)), time.process_time()
    found = matcher.match(NO_LANDMARKS, Options(), SILENT)
    seconds = round(time.process_time() - start, 3)
    return {
        "generator": search(matcher.pair(NO_LANDMARKS), SILENT)[0].generator,
        "method": found.method,
        "seconds": seconds,
        "error": error_of(data, pair, found.nearest_vertex),
        "confidence": found.confidence,
    }


def rows_of(
    work: Callable[[Path | None, Pair], Row],
    data: Path | None,
    part: str,
    chosen: list[str],
    count: Callable[[str, str], int],
    jobs: int,
) -> Iterator[Row]:
    """For the `chosen` families and groups, or for all. Each gives `count(family, group)` pairs."""
    labels, pairs = [], []
    for name, (group, own) in families(data, part).items():
        if not chosen or {name, group} & set(chosen):
            taken = sorted(own[: count(name, group)])
            labels += [{"group": group, "family": name, "pair": pair} for pair in taken]
            pairs += taken
    with ProcessPoolExecutor(jobs) as pool:
        rows = pool.map(partial(work, data), pairs, chunksize=CHUNK)
        yield from (label | row for label, row in zip(labels, rows, strict=True))
