"""Score weights and joints carried between different rigged characters.

Run from the project's root. docs/benchmarks.md describes the data and the measures.

    .venvs/blender-4.5/bin/python -m benchmarks.characters characters/people --data FOLDER --zip ZIP
"""

import argparse
import json
import os
import time
from itertools import product
from pathlib import Path

from buildtools.install import install

HALVES = {"even": 0, "odd": 1}  # Lines are counted from 0.


def main() -> None:
    arguments = _parse()
    install(arguments.zip)
    from .character_measures import summarize

    for name, method in product(arguments.sets, arguments.method):
        listing = arguments.data / f"{name}.pairs"
        lines = listing.read_text().splitlines()
        if arguments.template or method == "auto":
            characters = sorted({name for line in lines for name in line.split()})
            lines = [f"{arguments.template or each} {each}" for each in characters]
        rows = {
            number: _score_pair(listing.parent, line.split(), method, arguments)
            for number, line in enumerate(lines[: arguments.limit])
            if arguments.half is None or number % 2 == HALVES[arguments.half]
        }
        for half, remainder in HALVES.items():
            if chosen := [row for number, row in rows.items() if number % 2 == remainder]:
                _report(f"HALF {name} {method} {half}", summarize(chosen))
        if arguments.half is None:
            _report(f"SET {name} {method}", summarize(list(rows.values())))


def _score_pair(
    folder: Path, names: list[str], method: str, arguments: argparse.Namespace
) -> dict[str, float]:
    import bpy

    from .character_cases import stage
    from .character_measures import measure
    from .character_methods import METHODS

    case = stage(
        folder,
        names,
        arms_down=arguments.arms_down,
        turn=arguments.turn,
        template=arguments.template,
        hands=arguments.hands,
    )
    start = time.perf_counter()
    result = METHODS[method](case)
    row = {"seconds": time.perf_counter() - start, **measure(case, result)}
    if arguments.verbose:
        _report(f"PAIR {' '.join(names)}", row)
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
        path = arguments.keep.absolute() / f"{'-'.join(names)}-{method}.blend"
        bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return row


def _report(title: str, figures: dict[str, float]) -> None:
    rounded = {key: round(float(value), 3) for key, value in figures.items()}
    print(title, json.dumps(rounded), flush=True)


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="FOLDER/LIST scores the pairs in FOLDER/LIST.pairs")
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the sets")
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    methods = ["match", "auto", "transfer", "joined", "proximity"]
    parser.add_argument("--method", nargs="+", choices=methods, default=["match"])
    parser.add_argument("--half", choices=HALVES, help="score only these lines of each set")
    parser.add_argument("--limit", type=int, help="score only the first pairs of each set")
    parser.add_argument("--arms-down", action="store_true", help="put the target in an A pose")
    hands = ["cuffs", "gloves", "closed", "fists"]
    parser.add_argument("--hands", choices=hands, help="give the target such hands")
    parser.add_argument("--turn", action="store_true", help="turn the target at random")
    parser.add_argument(
        "--template",
        choices=["BIPED", "QUADRUPED"],
        help="make this the source for each character of the set",
    )
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save each result as a .blend")
    parser.add_argument("--verbose", action="store_true", help="print a line for each pair")
    arguments = parser.parse_args()
    for name in arguments.sets:
        if not (arguments.data / f"{name}.pairs").is_file():
            parser.error(f"there is no set {name} in {arguments.data}")
    return arguments


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
