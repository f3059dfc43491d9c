"""From the command's words to files. No Windows shell expands wildcards, or takes long lines."""

import glob
import os
from argparse import Namespace
from pathlib import Path

from ...core.files.text import quoted, read_lines
from ..animation.clip_files import clip_files
from ..user_error import UserError
from .output_folder import is_result

SUFFIXES = (".blend", ".glb", ".gltf", ".fbx", ".obj", ".ply", ".stl", ".off")  # In a folder.


def find_inputs(arguments: Namespace) -> None:
    """Expand the folders and wildcards in `arguments`, and add the listed targets."""

    def expanded(paths: list[Path]) -> list[Path]:
        files = []
        for path in paths:
            found = [each for each in _matches(path) if not is_result(arguments.out, each)]
            files += found or [path]  # If nothing is there, this target fails and says so.
        return files

    if arguments.source and os.path.isdir(arguments.source):  # noqa: PTH112
        raise UserError(f'the source "{arguments.source}" is a folder. Name one file')
    listed = [path for file in arguments.target_list for path in _read_list(file)]
    arguments.targets = expanded([*filter(None, [arguments.source]), *arguments.targets, *listed])
    arguments.source = arguments.source and arguments.targets.pop(0)
    arguments.landmarks = expanded(arguments.landmarks)
    arguments.clips = clip_files(
        [
            found
            for path in arguments.clips
            for found in ([path] if path.exists() else _matches(path) or [path])
        ]
    )
    if not arguments.targets:
        raise UserError("there is no target. Give one on each line of the --target-list")


def has_wildcards(path: Path) -> bool:
    """Not in the anchor: a long path on Windows starts with \\\\?\\."""
    return any(mark in str(path).removeprefix(path.anchor) for mark in "*?")


def _matches(pattern: Path) -> list[Path]:
    """In the same order on every system. Brackets are common in names, and stand for themselves."""
    if os.path.isdir(pattern):  # noqa: PTH112
        names = [str(each) for each in pattern.iterdir() if each.suffix.lower() in SUFFIXES]
    elif has_wildcards(pattern) and not os.path.lexists(pattern):
        names = glob.glob(str(pattern).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    else:
        return []
    files = map(Path, filter(os.path.isfile, names))
    return sorted(files, key=lambda file: (file.parent.parts, file.stem, file.suffix))


def _read_list(file: Path) -> list[Path]:
    try:
        lines = read_lines(file)
    except OSError as error:
        raise UserError(f'cannot read the target list "{file}": {error.strerror}') from error
    targets = []
    for line in lines:
        name = line.text.strip()
        places = _places(name, file.parent)
        found = next((each for each in places if os.path.lexists(each) or _matches(each)), None)
        if found is None and name.startswith("#"):
            continue
        if "\0" in name or (found is None and "\N{REPLACEMENT CHARACTER}" in name):
            raise line.error(f"{quoted(name)} is not Unicode text. Save the list as UTF-8")
        targets.append(found or places[0])
    return targets


def _places(name: str, folder: Path) -> list[Path]:
    """Beside the list or in the current folder. Explorer and spreadsheets put a path in quotes."""
    bare = name[1:-1] if name[0] == name[-1] in "\"'" else name
    return [base / each for base in (folder, Path()) for each in (bare, bare.replace("\\", "/"))]
