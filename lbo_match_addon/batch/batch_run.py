"""A batch run: each target is loaded, matched, written and discarded in turn."""

import sys
import time
import traceback
from argparse import Namespace
from contextlib import ExitStack, nullcontext
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Action, Object

from ...core.files.atomic import atomic_path
from ...core.files.landmarks import read_landmarks
from ...core.files.text import TextFileError
from ...core.rigging.rig_fit import INFLUENCES
from ..actions.match_objects import match_objects
from ..actions.rig_target import Rigged, RigOptions, rig_targets
from ..actions.transfer_data import transfer
from ..rigging.rig_inputs import source_armature
from ..scene.character import Character
from ..scene.membership import character_of, find_pair
from ..scene.records import LOW_CONFIDENCE
from ..transfer.transfer_options import Options, Report
from ..user_error import UserError, check_vertices
from . import output_folder
from .arguments import FAILURE, LOW_CONFIDENCE_EXIT, SUCCESS
from .block_names import SourceNames
from .console import announce, say
from .frame_rates import scene_rate
from .input_files import discarding_new_data, load_root
from .output_folder import Entry
from .result_meshes import save_result
from .resuming import describe_request, is_done
from .rigged_results import at_rest, dropped_influences, dropped_rig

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
        given = arguments.source, *arguments.targets, *arguments.target_list, *arguments.landmarks
        self.inputs = {path.resolve() for path in given}
        output_folder.check_not_inputs([self.out / output_folder.REPORT], self.inputs)
        self.source, self.source_warnings = _load_source(arguments)
        self.armature = source_armature(character_of(self.source)) if arguments.rig else None
        self.rate = scene_rate() if arguments.rig else None
        self.source_names = SourceNames()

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
            request = describe_request(self.arguments, target, landmarks)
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
                entry |= self._process(target, landmarks, folder)
        except EXPECTED_ERRORS as error:
            entry["error"] = str(error)
        except Exception as error:  # A fault of ours or of an importer must not end the batch.
            traceback.print_exc()
            entry["error"] = f"{type(error).__name__}: {error}"
        return entry | {"seconds": round(time.perf_counter() - started, 3)}

    def _process(self, path: Path, landmarks: Path | None, folder: Path) -> Entry:
        arguments = self.arguments
        files = {
            "mesh": folder / f"{path.stem}.{arguments.format}",
            "map": folder / "map.npz",
            "text_map": folder / "map.txt",
        }
        output_folder.check_not_inputs(files.values(), self.inputs)
        pairs = read_landmarks(landmarks, arguments.first_index).tolist() if landmarks else []
        with at_rest(self.armature) if self.armature else nullcontext():
            with self.source_names.set_aside():
                root, warnings = load_root(
                    path,
                    arguments.target_object,
                    "--target-object",
                    is_whole=arguments.characters,
                    rate=self.rate,
                )
            source, target = find_pair(self.source, root)
            for side, character in enumerate((source, target)):
                vertices = [pair[side] for pair in pairs]
                check_vertices(
                    character.name, character.vertex_count, vertices, arguments.first_index
                )
            method = arguments.method.upper()
            match = match_objects(source, target, method=method, landmarks=pairs, display=False)
        report = transfer([root], self._options)[0] if arguments.transfer else Report()
        rigged = self._rig(source, root, report) if arguments.rig else None
        if not rigged and arguments.format != "blend":
            warnings += dropped_rig(target)

        with ExitStack() as stack:  # The earlier files stay, until all the new ones are whole.
            new = {kind: stack.enter_context(atomic_path(file)) for kind, file in files.items()}
            save_result(source, target, report.written, new["mesh"], rigged)
            match.save(new["map"])
            match.save_text(new["text_map"], first_index=arguments.first_index)
        return asdict(report) | {
            "status": "ok" if match.confidence >= LOW_CONFIDENCE else "low_confidence",
            "confidence": float(match.confidence),
            "source_share": round(root.lbo_match.source_share, 6),
            "target_share": round(root.lbo_match.target_share, 6),
            "warnings": [*self.source_warnings, *warnings, *match.warnings, *report.warnings],
            "source_meshes": _numbering(source),
            "target_meshes": _numbering(target),
            "files": {kind: file.relative_to(self.out).as_posix() for kind, file in files.items()},
        }

    def _rig(self, source: Character, root: Object, report: Report) -> Rigged:
        given, names = self.arguments, self.source_names.names
        actions = {block: name for block, name in names.items() if isinstance(block, Action)}
        limit = given.limit or INFLUENCES
        options = RigOptions(given.rest.upper(), True, limit, given.replace_rig, actions)
        (rigged,) = rig_targets([root], options)
        report.written["armatures"] = [rigged.armature.name]
        report.written["actions"] = [action.name for action in rigged.actions]
        report.warnings += rigged.warnings + ([] if given.limit else dropped_influences(source))
        return rigged

    @cached_property
    def _options(self) -> Options:
        given = self.arguments
        return Options(
            tuple(given.transfer),
            clear_others=given.clear_others,
            normalize=given.normalize,
            limit=given.limit,
            fill=given.fill,
        )


def _load_source(arguments: Namespace) -> tuple[Object, list[str]]:
    bpy.ops.wm.read_homefile(use_empty=True)
    return load_root(
        arguments.source,
        arguments.source_object,
        "--source-object",
        is_whole=arguments.characters,
        is_animated=arguments.rig,
    )


def _numbering(character: Character) -> list[dict[str, Any]]:
    """The meshes in the order in which a map counts through their vertices."""
    return [{"name": obj.name, "vertices": len(obj.data.vertices)} for obj in character.members]
