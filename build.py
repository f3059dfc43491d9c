#!/usr/bin/env python3
"""Build, test or demonstrate LBO Match. Each command sets up what it needs under .venvs/."""

import argparse
import subprocess
import sys

from buildtools import checks, extension, wheels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "command",
        nargs="?",
        default="zip",
        choices=["zip", *checks.PARTS, "check"],
        help="zip (the default) and demo write to dist/; check is lint, test and demo at once",
    )
    parser.add_argument(
        "--all", action="store_true", help="zip: every platform; test, check: every Blender version"
    )
    arguments = parser.parse_args()

    if arguments.command == "zip":
        for platform in wheels.PLATFORMS if arguments.all else [extension.this_platform()]:
            print(extension.build(platform))
    else:
        parts = checks.PARTS if arguments.command == "check" else [arguments.command]
        checks.run(parts, every_version=arguments.all)


if __name__ == "__main__":
    try:
        main()
    except subprocess.SubprocessError as error:
        sys.exit(str(error))
