"""What a batch run does to one target."""

from argparse import Namespace
from contextlib import ExitStack, nullcontext
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

from bpy.types import Action, Object

from ...core.files.atomic import atomic_path
from ...core.files.landmarks import read_landmarks
from ...core.rigging.rig_fit import INFLUENCES
from ..actions.add_face_shapes import add_face_shapes
from ..actions.auto_rig_character import AutoRigOptions, auto_rig_character
from ..actions.bake_look import bake
from ..actions.match_objects import match_objects
from ..actions.rig_target import RigOptions, rig_targets
from ..actions.transfer_data import transfer
from ..rigging.frame_rates import scene_rate
from ..rigging.rig_claims import Rigged
from ..rigging.rig_inputs import source_armature
from ..scene.character import Character
from ..scene.membership import character_of, find_pair
from ..scene.records import LOW_CONFIDENCE
from ..transfer.transfer_options import Options, Report
from ..user_error import check_vertices
from . import output_folder
from .block_names import SourceNames
from .input_files import load_root
from .output_folder import Entry
from .result_meshes import save_result
from .rigged_results import add_clips, at_rest, dropped_influences, dropped_rig, own_rig


class WithoutSource:
    """Face shapes, Auto Rig and clips. `inputs` are the files that must not be written."""

    def __init__(self, arguments: Namespace, inputs: set[Path]) -> None:
        self.arguments, self.inputs = arguments, inputs

    def process(self, path: Path, _: Path | None, folder: Path) -> Entry:
        given, file = self.arguments, folder / f"{path.stem}.{self.arguments.format}"
        output_folder.check_not_inputs([file], self.inputs)
        root, warnings = load_root(
            path,
            given.target_object,
            "--target-object",
            is_whole=True,
            is_animated=bool(given.clips and not given.auto_rig),
        )
        target, report = character_of(root), Report()
        confidence = _add_face_shapes(given, target, report) if given.face_shapes else 1.0
        rigged, extra = self._rig(root) if given.auto_rig else None, {}
        if rigged:
            review = rigged.armature.lbo_match_review
            confidence, extra = min(confidence, review.confidence), {"kind": review.kind.lower()}
        elif given.clips:
            rigged = own_rig(target)
        elif given.format != "blend":
            warnings += dropped_rig(target)
        if rigged:
            add_clips(rigged, given)
        with atomic_path(file) as new:
            save_result(target, target, report.written, new, rigged, given)
        _note_rig(report, rigged)
        return _entry(report, confidence, warnings, target, {"mesh": file}, given.out) | extra

    def _rig(self, root: Object) -> Rigged:
        given = self.arguments
        options = given.kind.upper(), not given.no_fingers, given.chains, given.limit or INFLUENCES
        return auto_rig_character(character_of(root), AutoRigOptions(*options, given.replace_rig))


class FromSource:
    def __init__(self, arguments: Namespace, inputs: set[Path]) -> None:
        self.arguments, self.inputs = arguments, inputs
        self.source, self.source_warnings = _load_source(arguments)
        self.armature = source_armature(character_of(self.source)) if arguments.rig else None
        self.rate = scene_rate() if arguments.rig else None
        self.source_names = SourceNames()

    def process(self, path: Path, landmarks: Path | None, folder: Path) -> Entry:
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
        if arguments.bake:
            list(bake([root], arguments.bake, report, unwrap=arguments.unwrap))
        confidence = float(match.confidence)
        if arguments.face_shapes:
            confidence = min(confidence, _add_face_shapes(arguments, target, report))
        rigged = self._rig(source, root) if arguments.rig else None
        if not rigged and arguments.format != "blend":
            warnings += dropped_rig(target)

        with ExitStack() as stack:  # The earlier files stay, until all the new ones are whole.
            new = {kind: stack.enter_context(atomic_path(file)) for kind, file in files.items()}
            save_result(source, target, report.written, new["mesh"], rigged, arguments)
            match.save(new["map"])
            match.save_text(new["text_map"], first_index=arguments.first_index)
        _note_rig(report, rigged)
        warnings = [*self.source_warnings, *warnings, *match.warnings]
        return _entry(report, confidence, warnings, target, files, arguments.out) | {
            "parts": match.parts,
            "source_share": round(root.lbo_match.source_share, 6),
            "target_share": round(root.lbo_match.target_share, 6),
            "source_meshes": _numbering(source),
        }

    def _rig(self, source: Character, root: Object) -> Rigged:
        given, names = self.arguments, self.source_names.names
        actions = {block: name for block, name in names.items() if isinstance(block, Action)}
        limit = given.limit or INFLUENCES
        options = RigOptions(
            given.rest.upper(),
            True,
            limit,
            given.replace_rig,
            actions,
            not given.no_fingers,
            given.chains,
        )
        (rigged,) = rig_targets([root], options)
        rigged.warnings += [] if given.limit else dropped_influences(source)
        add_clips(rigged, given)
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
            key_names=given.keys,
            key_strength=given.key_strength,
            keep_uv_maps=given.keep_uv_maps,
        )


def _add_face_shapes(given: Namespace, target: Character, report: Report) -> float:
    return add_face_shapes(target, report, replace=given.replace_keys, strength=given.key_strength)


def _note_rig(report: Report, rigged: Rigged | None) -> None:
    if rigged is None:
        return
    report.written["armatures"] = [rigged.armature.name]
    report.written["actions"] = [action.name for action in rigged.actions]
    report.warnings += rigged.warnings


def _entry(
    report: Report,
    confidence: float,
    warnings: list[str],
    target: Character,
    files: dict[str, Path],
    out: Path,
) -> Entry:
    return asdict(report) | {
        "status": "ok" if confidence >= LOW_CONFIDENCE else "low_confidence",
        "confidence": confidence,
        "warnings": [*warnings, *report.warnings],
        "target_meshes": _numbering(target),
        "files": {
            kind: file.relative_to(out.absolute()).as_posix() for kind, file in files.items()
        },
    }


def _load_source(arguments: Namespace) -> tuple[Object, list[str]]:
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
