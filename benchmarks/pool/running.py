"""Matching the pairs of the pool, in several processes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ..methods import lbo_match
from .families import Pair, families, specimen
from .specimens import map_error

Row = dict[str, Any]
# How many pairs of each family are taken, at the standard size.
PAIRS = {"faust": 560, "makehuman": 220, "scape": 132, "tosca": 150, "hands": 90}
PAIRS_IN_GROUP = {"unlike": 56, "creatures": 30, "scans": 30}
CHUNK = 40  # Pairs that go to one process at a time, and share its prepared shapes.


@lru_cache(maxsize=64)
def prepared(data: Path | None, name: str) -> Any:
    found = specimen(data, name)
    return lbo_match.prepare(lbo_match.Mesh(found.vertices, found.faces))


def matched(data: Path | None, pair: Pair) -> Row:
    shapes, start = [prepared(data, name) for name in pair], time.process_time()
    found = lbo_match.match(*shapes)
    return {
        "seconds": round(time.process_time() - start, 3),
        "error": map_error(*(specimen(data, name) for name in pair), found.nearest_vertex),
        "confidence": found.confidence,
    }


def rows_of(
    work: Callable[[Path | None, Pair], Row],
    data: Path | None,
    part: str,
    chosen: list[str],
    share: float,
    jobs: int,
) -> Iterator[Row]:
    """For a `share` of the standard size, in the `chosen` families and groups, or in all."""
    labels, pairs = [], []
    for name, (group, own) in families(data, part).items():
        if not chosen or {name, group} & set(chosen):
            taken = sorted(own[: round(share * (PAIRS.get(name) or PAIRS_IN_GROUP[group]))])
            labels += [{"group": group, "family": name, "pair": pair} for pair in taken]
            pairs += taken
    with ProcessPoolExecutor(jobs) as pool:
        rows = pool.map(partial(work, data), pairs, chunksize=CHUNK)
        yield from (label | row for label, row in zip(labels, rows, strict=True))
