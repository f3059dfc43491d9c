"""Time several matchers, or one in several environments, by turns on the same pairs.

Taking turns cancels a machine's drift. Run from the project's root, with `lbo_match` installed:

    python -m benchmarks.speed faust/poses --data FOLDER --pyfm --also "no BLAS" OTHER/bin/python
"""

import argparse
import json
import statistics
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from itertools import product, zip_longest
from pathlib import Path

OURS, PYFM = "LBO Match", "pyFM"


def main() -> None:
    arguments = _parse()
    contenders = {OURS: (sys.executable, "match")}
    contenders |= {name: (python, "match") for name, python in arguments.also}
    if arguments.pyfm:
        contenders[PYFM] = sys.executable, "pyfm"
    listings = [
        [(name, line) for line in (arguments.data / f"{name}.pairs").read_text().splitlines()]
        for name in arguments.sets
    ]
    rounds = list(zip_longest(*(lines[:: arguments.step] for lines in listings)))[: arguments.limit]
    rows: defaultdict[tuple[str, str], list[dict[str, float]]] = defaultdict(list)
    with ExitStack() as processes:
        timers = {
            name: processes.enter_context(_timer(python, method, arguments.subdivide))
            for name, (python, method) in contenders.items()
        }
        for name, line in (pair for each in rounds for pair in each if pair):
            request = json.dumps([str((arguments.data / name).parent), line.split()])
            for contender, row in _timed(timers, request, arguments.repeats).items():
                rows[name, contender].append(row)
                if arguments.verbose:
                    print(line, contender, json.dumps(row), flush=True)
    for (name, contender), found in rows.items():
        print(name, contender, json.dumps(_summary(found, rows[name, OURS])))


def _timer(python: str, method: str, subdivide: int) -> subprocess.Popen[str]:
    command = [python, "-m", "benchmarks.pair_timer", method, str(subdivide)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _timed(
    timers: dict[str, subprocess.Popen[str]], request: str, repeats: int
) -> dict[str, dict[str, float]]:
    """Each one's last row, with the median time. pyFM's one turn comes halfway."""
    rows: defaultdict[str, list[dict[str, float]]] = defaultdict(list)
    for turn, (name, timer) in product(range(repeats), timers.items()):
        if name != PYFM or turn == (repeats - 1) // 2:
            rows[name].append(_ask(timer, request))
    return {name: each[-1] | {"seconds": _median_time(each)} for name, each in rows.items()}


def _median_time(rows: list[dict[str, float]]) -> float:
    return statistics.median(row["seconds"] for row in rows)


def _ask(timer: subprocess.Popen[str], request: str) -> dict[str, float]:
    assert timer.stdin and timer.stdout
    print(request, file=timer.stdin, flush=True)
    for line in timer.stdout:
        if line.startswith('{"seconds"'):  # Blender's importer prints too.
            return dict(json.loads(line))
    sys.exit("A matcher has failed.")


def _summary(rows: list[dict[str, float]], ours: list[dict[str, float]]) -> dict[str, float]:
    seconds, our_seconds = _median_time(rows), _median_time(ours)
    summary = {"pairs": len(rows), "seconds": seconds, "ratio": seconds / our_seconds}
    for key, combine in ("error", statistics.mean), ("peak_megabytes", max):
        if key in rows[0]:
            summary[key] = combine(row[key] for row in rows)
    return {key: round(value, 2) for key, value in summary.items()}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="FOLDER/LIST; those of characters need bpy")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the sets")
    parser.add_argument("--pyfm", action="store_true", help="also time pyFM")
    parser.add_argument(
        "--also",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "PYTHON"),
        help="also time the lbo_match that this interpreter imports",
    )
    parser.add_argument("--step", type=int, default=1, help="take every so many pairs")
    parser.add_argument("--limit", type=int, help="take only so many of each set")
    parser.add_argument("--subdivide", type=int, default=0, help="each level gives 4x the vertices")
    parser.add_argument(
        "--repeats", type=int, default=1, help="take the median of so many timings, but for pyFM"
    )
    parser.add_argument("--verbose", action="store_true", help="print a line for each pair")
    return parser.parse_args()


if __name__ == "__main__":
    main()
