"""Retarget, step by step, and completely or not at all. The operators and batch runs call this."""

from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

import bpy
from bpy.types import Object, Scene

from ...core.animation.other_rig import OtherRig
from ..animation.bone_pairs import record_pairs
from ..animation.clip_copies import Copied, Naming
from ..animation.clip_files import clip_files, imported_clips
from ..animation.clip_titles import clip_title, owner_names
from ..animation.other_rig_clips import OtherRigClips
from ..animation.rig_reading import bound_character
from ..animation.stage import staged
from ..animation.target_rig import TargetRig
from ..rigging.action_curves import Clip
from ..rigging.rig_inputs import check_armature
from ..rigging.source_clips import source_clips
from ..scene.clip_records import DOUBTS
from ..scene.transaction import transaction
from ..user_error import UserError

Step = tuple[str, float]  # What is being done, and the share of all that is.
Steps = Generator[Step, None, Copied]


def retarget(source: Object, target: Object, *, in_place: bool = False) -> Steps:
    """Closing it early leaves the file as it was."""
    if source == target:
        raise UserError(f'"{source.name}" is both source and target. Choose two armatures')
    check_armature(source)
    _check_target(target)
    clips = source_clips(source, [target])
    if not clips:
        raise UserError(
            f'"{source.name}" has no actions. Choose an animated armature, or add files'
        )
    titles = {clip: clip_title(clip.action, owner_names(source)) for clip in clips}
    with transaction(), staged() as stage:
        yield "Pairing the bones", 0
        run = _Run(TargetRig(target, stage), stage, in_place)
        yield from (("Retargeting", share) for share in run.add(source, titles, None))
        return run.finish()


def add_clip_files(paths: Sequence[Path], target: Object, *, in_place: bool = False) -> Steps:
    """From files and folders. If one cannot be used, none is."""
    files = clip_files(paths)
    _check_target(target)
    with transaction(), staged() as stage:
        yield "Reading the rig", 0
        run = _Run(TargetRig(target, stage), stage, in_place)
        for number, file in enumerate(files):
            yield file.name, number / len(files)
            with imported_clips(file) as (source, clips):
                check_armature(source, file.name)
                titles = {clip: clip_title(clip.action, owner_names(source)) for clip in clips}
                titles = titles if len(clips) > 1 else {clips[0]: file.stem}
                for share in run.add(source, titles, file):
                    yield file.name, (number + share) / len(files)
        return run.finish()


class _Run:
    def __init__(self, target: TargetRig, stage: Scene, in_place: bool) -> None:
        self._target, self._stage, self._in_place = target, stage, in_place
        self._character = bound_character(target.obj)
        # For each skeleton: its last pairing, and what `record_pairs` says of where it came from.
        self._pairings: dict[frozenset[str], tuple[OtherRig, str, str, list[str]]] = {}
        self._copied = Copied()

    def add(self, source: Object, titles: dict[Clip, str], file: Path | None) -> Iterator[float]:
        rig, name = self._target.obj, file.name if file else source.name
        conversion = OtherRigClips(
            source, name, list(titles), self._target, self._stage, self._in_place
        )
        namings = {
            clip: Naming(
                f"{owner_names(rig)[0]} {title}",
                title,
                title if file else clip.action.name,
                str(file or ""),
            )
            for clip, title in titles.items()
        }
        yield from self._copied.add(bound_character(source), self._character, namings, conversion)
        core = conversion.core
        files = self._pairings.pop(frozenset(core.source.names), (core, "", "", []))[3]
        files += [str(file)] if file else []
        self._pairings[frozenset(core.source.names)] = core, name, "" if file else name, files
        for doubt in sorted({d for b, (_, d) in core.found().items() if d and b not in core.edits}):
            self._copied.warn(f"Check the bone pairs. {DOUBTS[doubt]}")

    def finish(self) -> Copied:
        self._copied.hand_over()
        shown = self._target.obj.animation_data.action
        if shown in self._copied.actions and shown.users == 1:
            shown.use_fake_user = True  # Or a look at another clip would lose it.
        for pairing in self._pairings.values():
            record_pairs(self._target.obj, *pairing)
        return self._copied


def _check_target(target: Object) -> None:
    check_armature(target)
    if not target.is_editable:
        raise UserError(
            f'"{target.name}" is linked from another file. Make it local, or an override'
        )
    if target.animation_data and target.animation_data.use_tweak_mode:
        raise UserError(f'An action of "{target.name}" is being tweaked. Leave it in the NLA first')
    bpy.context.view_layer.update()
