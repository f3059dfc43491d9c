"""A batch run: each target is loaded, matched, written and discarded in turn."""

import sys
import time
import traceback
from argparse import Namespace
from pathlib import Path

import bpy

from ...core.files.text import TextFileError
from ..user_error import UserError
from . import output_folder
from .arguments import FAILURE, LOW_CONFIDENCE_EXIT, SUCCESS
from .console import announce, say
from .input_files import companions, discarding_new_data
from .output_folder import Entry
from .resuming import describe_request, is_done
from .target_work import FromSource, WithoutSource

EXPECTED_ERRORS = (UserError, TextFileError, OSError)


def run(arguments: Namespace) -> int:
    try:
        statuses = Batch(arguments).run()
    except EXPECTED_ERRORS as error:
        say(f"Error: {error}", sys.stderr)
        return FAILURE
    say(", ".join(f"{statuses.count(each)} {each}" for each in dict.fromkeys(statuses)))
    if "failed" in statuses:
        return FAILURE
    return LOW_CONFIDENCE_EXIT if "low_confidence" in statuses else SUCCESS


class Batch:
    def __init__(self, arguments: Namespace) -> None:
        self.arguments, self.out = arguments, arguments.out.absolute()
        given = (
            arguments.source,
            *arguments.targets,
            *arguments.target_list,
            *arguments.landmarks,
            *arguments.clips,
        )
        self.inputs = {path.resolve() for path in given if path}
        output_folder.check_not_inputs([self.out / output_folder.REPORT], self.inputs)
        self._source_companions = companions(arguments.source) if arguments.source else []
        bpy.ops.wm.read_homefile(use_empty=True)
        self.work = (FromSource if arguments.source else WithoutSource)(arguments, self.inputs)

    def run(self) -> list[str]:
        """The status of each target. One that fails does not stop the others."""
        targets, files = self.arguments.targets, self.arguments.landmarks or [None]
        self.out.mkdir(parents=True, exist_ok=True)
        statuses = []
        try:
            for index, target in enumerate(targets):
                entry = self._settle(target, files[index % len(files)])
                announce(f"[{index + 1}/{len(targets)}] {target}", entry)
                statuses.append(entry["status"])
        finally:
            self._write_report()
        return statuses

    def _write_report(self) -> None:
        """It only gathers what the targets' folders say, so the run has succeeded without it."""
        try:
            output_folder.write_report(self.out)
        except PermissionError as error:
            say(
                f"Warning: {output_folder.REPORT} is out of date, because a file is locked "
                f"({error}). Close it, and run again with --skip-existing",
                sys.stderr,
            )

    def _settle(self, target: Path, landmarks: Path | None) -> Entry:
        try:
            folder = output_folder.claim_folder(self.out, target, self.arguments.target_object)
            output_folder.check_not_inputs([folder / output_folder.REPORT], self.inputs)
            request = describe_request(self.arguments, self._source_companions, target, landmarks)
            earlier = output_folder.read_entry(folder)
            if self.arguments.skip_existing and earlier and is_done(self.out, earlier, request):
                return {**earlier, "is_skipped": True}
            output_folder.remove_entry(folder)  # Its files are about to change.
            entry = {**self._attempt(target, landmarks, folder), "request": request}
            output_folder.write_entry(folder, entry)
        except EXPECTED_ERRORS as error:
            return {"status": "failed", "error": str(error)}
        return entry

    def _attempt(self, target: Path, landmarks: Path | None, folder: Path) -> Entry:
        started = time.perf_counter()
        entry: Entry = {"target": str(target.absolute()), "status": "failed", "error": None}
        entry |= {"confidence": None, "warnings": [], "written": {}, "skipped": [], "files": {}}
        try:
            with discarding_new_data():
                entry |= self.work.process(target, landmarks, folder)
        except EXPECTED_ERRORS as error:
            entry["error"] = str(error)
        except Exception as error:  # A fault of ours or of an importer must not end the batch.
            traceback.print_exc()
            entry["error"] = f"{type(error).__name__}: {error}"
        return entry | {"seconds": round(time.perf_counter() - started, 3)}
