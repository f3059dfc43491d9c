"""The output folder, which several processes may share without locks."""

import hashlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...core.files.atomic import atomic_path
from ...core.files.locks import when_unlocked
from ..user_error import UserError

REPORT = "report.json"
REPORT_VERSION = 1
OWNER = ".target"  # In each result folder: the input that it belongs to.
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]|[. ]$')  # In the name of a folder.

Entry = dict[str, Any]


def claim_folder(out: Path, target: Path, object_name: str | None) -> Path:
    """The target's own folder: named after its file, plus a code if another has taken that name.

    Renaming a folder into place either succeeds whole or fails, so two processes never both win.
    """
    owner = json.dumps([str(target.resolve()), object_name])
    code = hashlib.sha256(owner.encode()).hexdigest()[:8]
    names = [name for name in (target.stem, f"{target.stem}-{code}") if name.lower() != REPORT]
    folders = [out / _NOT_ON_WINDOWS.sub("_", name) for name in names]
    for folder in (*folders, *(out / name for name in names)):
        if _owner(folder) == owner:
            return folder
    for folder in folders:
        if not os.path.lexists(folder):
            _create(folder, owner)
        if _owner(folder) == owner:
            return folder
    raise UserError(f'"{folders[-1]}" is in the way. Move it, or choose another --out')


def is_result(out: Path, path: Path) -> bool:
    return path.resolve().parent.parent == out.resolve() and _owner(path.parent) is not None


def check_not_inputs(outputs: Iterable[Path], inputs: set[Path]) -> None:
    for output in outputs:
        if output.resolve() in inputs:
            raise UserError(
                f'"{output}" is an input, and would be overwritten. Choose another --out'
            )


def read_entry(folder: Path) -> Entry | None:
    """What became of the folder's target, or None if it has not been finished."""
    try:
        entry = json.loads(when_unlocked((folder / REPORT).read_bytes))
    except (OSError, ValueError):
        return None
    return entry if isinstance(entry, dict) and entry.get("version") == REPORT_VERSION else None


def write_entry(folder: Path, entry: Entry) -> None:
    _write_json(folder / REPORT, {"version": REPORT_VERSION, **entry})


def remove_entry(folder: Path) -> None:
    when_unlocked(lambda: (folder / REPORT).unlink(missing_ok=True))


def write_report(out: Path) -> None:
    """Gather every target's entry. Another process may finish one meanwhile, so look again."""
    written = None
    while (entries := _gather(out)) != written:
        _write_json(out / REPORT, {"version": REPORT_VERSION, "targets": entries})
        written = entries


def _gather(out: Path) -> list[Entry]:
    entries = (read_entry(folder) for folder in sorted(out.iterdir()) if _owner(folder))
    return [entry for entry in entries if entry]


def _owner(folder: Path) -> str | None:
    try:
        return (folder / OWNER).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def _create(folder: Path, owner: str) -> None:
    draft = folder.with_name(f".{uuid.uuid4().hex}")
    draft.mkdir()
    try:
        (draft / OWNER).write_text(owner, encoding="utf-8")
        when_unlocked(lambda: draft.rename(folder))
    except OSError:
        shutil.rmtree(draft, ignore_errors=True)
        if not folder.exists():
            raise


def _write_json(path: Path, content: Entry) -> None:
    with atomic_path(path) as temporary:
        text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
        # A file name that is not valid Unicode comes out as a JSON escape.
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")
