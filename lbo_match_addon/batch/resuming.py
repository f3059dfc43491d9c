"""How --skip-existing tells that a result is still what is asked for."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from .input_files import companions
from .output_folder import Entry

# The options that decide a result.
DECISIVE = (
    "source_object",
    "method",
    "first_index",
    "transfer",
    "normalize",
    "limit",
    "fill",
    "format",
)


def describe_request(
    arguments: Namespace, source_companions: list[Path], target: Path, landmarks: Path | None
) -> dict[str, Any]:
    paths = {"source": arguments.source, "target": target, "landmarks": landmarks}
    request: dict[str, Any] = {role: _stamp(path) for role, path in paths.items()}
    request["buffers"] = [_stamp(each) for each in source_companions + companions(target)]
    if arguments.characters:  # Only then, so that earlier results still count as done.
        request["characters"] = True
    if arguments.clear_others:
        request["clear_others"] = True
    if arguments.keys or arguments.key_strength != 1:
        request["keys"] = [arguments.keys, arguments.key_strength]
    if arguments.face_shapes:
        request["face_shapes"] = [arguments.replace_keys]
    if arguments.rig:
        request["rig"] = [arguments.rest, arguments.replace_rig]
    if arguments.auto_rig:
        request["auto_rig"] = [arguments.kind, arguments.replace_rig]
    if arguments.clips:
        request["clips"] = [arguments.in_place, *map(_stamp, arguments.clips)]
    if arguments.bake:
        request["bake"] = [arguments.bake, arguments.unwrap]
    if arguments.keep_uv_maps:
        request["keep_uv_maps"] = True
    if arguments.deform_only:
        request["deform_only"] = True
    if arguments.no_fingers or arguments.chains:
        request["bones"] = [arguments.no_fingers, arguments.chains]
    return request | {option: getattr(arguments, option) for option in DECISIVE}


def is_done(out: Path, entry: Entry, request: dict[str, Any]) -> bool:
    if entry.get("request") != request or entry["status"] == "failed":
        return False
    return all((out / name).is_file() for name in entry["files"].values())


def _stamp(path: Path | None) -> dict[str, Any] | None:
    """Enough to notice that a file was replaced or edited."""
    with suppress(OSError, ValueError):  # A name from a file may hold a null character.
        if path:
            status = path.stat()
            return {
                "path": str(path.resolve()),
                "bytes": status.st_size,
                "modified": status.st_mtime,
            }
    return None
