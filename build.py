#!/usr/bin/env python3
"""Build, test or demonstrate LBO Match. Each command sets up what it needs under .venvs/."""

import argparse
import subprocess
import sys

from buildtools import checks, environments, extension


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "command",
        nargs="?",
        default="zip",
        choices=["zip", "test", "lint", "demo"],
        help="zip (the default) and demo write to dist/",
    )
    parser.add_argument(
        "--all", action="store_true", help="zip: every platform; test: every Blender version"
    )
    arguments = parser.parse_args()

    if arguments.command == "zip":
        for platform in extension.WHEEL_TAGS if arguments.all else [extension.this_platform()]:
            print(extension.build(platform))
    elif arguments.command == "test":
        checks.test(every_version=arguments.all)
    elif arguments.command == "lint":
        checks.lint()
    else:
        archive = extension.build(extension.this_platform())
        environments.default_blender().run("-m", "buildtools.demo", archive, extension.DIST)


if __name__ == "__main__":
    try:
        main()
    except subprocess.SubprocessError as error:
        sys.exit(str(error))
