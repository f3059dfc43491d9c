"""Give bare meshes to Auto Rig, and check what an animator would see first.

Run from the project's root. docs/benchmarks.md describes the data and the checks.

    .venvs/blender-4.5/bin/python -m benchmarks.bare_meshes --data FOLDER --zip ZIP
"""

import argparse
import json
import os
from pathlib import Path

from buildtools.install import install


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds bare/")
    parser.add_argument("--zip", type=Path, help="the built extension; by default the sources")
    arguments = parser.parse_args()
    install(arguments.zip)
    from .bare_checks import check_file

    folder, rows = arguments.data / "bare", []
    for file, degrees, kind, *ends in map(
        str.split, (folder / "all.list").read_text().splitlines()
    ):
        rows.append(check_file(folder / file, degrees, kind, ends))
        print("FILE", file, json.dumps(rows[-1]), flush=True)
    verdicts = [(row["passed"], row["confidence"] >= 0.5) for row in rows]
    summary = {
        "files": len(rows),
        "passed": sum(row["passed"] for row in rows),
        "plans_right": sum(row["plan_right"] for row in rows),
        "silent_failures": verdicts.count((False, True)),
        "false_alarms": verdicts.count((True, False)),
    }
    print("SET", json.dumps(summary), flush=True)


if __name__ == "__main__":
    main()
    os._exit(0)  # bpy can hang at exit.
