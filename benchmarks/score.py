"""Score matchers against ground truth. docs/benchmarks.md describes the data and the measures.

Run from the project's root, with `lbo_match` installed:

    python -m benchmarks.score faust/poses --data FOLDER --method match paper pyfm
"""

import argparse
import json
from itertools import product
from pathlib import Path

from .flaws import FLAWS
from .measures import Conditions, score_pair, summarize
from .methods import METHODS


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="FOLDER/LIST scores the pairs in FOLDER/LIST.pairs")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the sets")
    parser.add_argument("--method", nargs="+", choices=METHODS, default=["match"])
    parser.add_argument("--limit", type=int, help="score only the first pairs of each set")
    parser.add_argument("--flaw", nargs="+", choices=[*FLAWS, "all"], default=[None])
    parser.add_argument("--subdivide", type=int, default=0, help="each level gives 4x the vertices")
    parser.add_argument("--landmarks", type=int, default=0)
    parser.add_argument("--swap", action="store_true", help="make each target the source")
    parser.add_argument("--halves", action="store_true", help="also score even and odd lines")
    parser.add_argument("--verbose", action="store_true", help="print a line for each pair")
    arguments = parser.parse_args(argv)

    flaws = [None, *FLAWS] if "all" in arguments.flaw else arguments.flaw
    for name, flaw, method in product(arguments.sets, flaws, arguments.method):
        listing = arguments.data / f"{name}.pairs"
        if not listing.is_file():
            parser.error(f"there is no set {name}: {listing} is missing")
        conditions = Conditions(
            method, flaw, arguments.subdivide, arguments.landmarks, arguments.swap
        )
        rows = []
        for line in listing.read_text().splitlines()[: arguments.limit]:
            rows.append(score_pair(listing.parent, line.split(), conditions))
            if arguments.verbose:
                print(line, json.dumps(rows[-1]), flush=True)
        print(name, method, flaw or "clean", json.dumps(summarize(rows)), flush=True)
        for half, start in ("even", 0), ("odd", 1):
            if arguments.halves and rows[start::2]:
                print(" ", half, json.dumps(summarize(rows[start::2])), flush=True)


if __name__ == "__main__":
    main()
