"""Match the pairs of the validation pool. docs/benchmarks.md describes it.

python -m benchmarks.pool report --data FOLDER --out rows.jsonl [FAMILY or GROUP...]
"""

import argparse
import json
import os
from functools import partial
from pathlib import Path

from .families import PARTS
from .running import matched, rows_of, standard_count
from .tables import reliability, summaries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("chosen", nargs="*", help="families and groups; by default, all")
    parser.add_argument("--data", type=Path, help="the public sets; without it, generated shapes")
    parser.add_argument("--share", type=float, default=1, help="of the standard number of pairs")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path(os.devnull), help="a line for each pair")
    given, rows = parser.parse_intermixed_args(), []
    count = partial(standard_count, given.share)
    with given.out.open("w", encoding="utf-8") as file:
        for row in rows_of(matched, given.data, given.part, given.chosen, count, given.jobs):
            print(json.dumps(row), file=file, flush=True)
            rows.append(row)
    print(summaries(rows, "family"), summaries(rows, "group"), reliability(rows), sep="\n\n")


if __name__ == "__main__":
    main()
