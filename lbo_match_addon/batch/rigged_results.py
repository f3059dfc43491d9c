"""What rigs add to a batch run: animation, and results that play it."""

from argparse import Namespace
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from bpy.types import Object

from ...core.rigging.rig_fit import INFLUENCES
from ...core.transfer.weights import NEGLIGIBLE_WEIGHT
from ..actions.export_character import ExportOptions, export_character
from ..actions.retarget_clips import add_clip_files
from ..animation.rig_reading import bound_character
from ..exporting.takes import find_takes, own_clips
from ..rigging.rig_claims import Rigged
from ..scene.armatures import armature_of, moving_armatures
from ..scene.character import Character, quoted
from ..scene.skinning import deform_bones, read_character_weights
from ..user_error import UserError

Result = TypeVar("Result")


@contextmanager
def at_rest(armature: Object) -> Iterator[None]:
    """The match must not depend on the frame."""
    position, armature.data.pose_position = armature.data.pose_position, "REST"
    try:
        yield
    finally:
        armature.data.pose_position = position


def add_clips(rigged: Rigged, given: Namespace) -> None:
    if given.clips:
        copied = finished(add_clip_files(given.clips, rigged.armature, in_place=given.in_place))
        rigged.actions += copied.actions
        rigged.warnings += copied.warnings


def own_rig(target: Character) -> Rigged:
    """Of a target that came with one."""
    armature = target.root if target.root.type == "ARMATURE" else armature_of(target)
    if armature is None:
        raise UserError(f'"{target.name}" has no rig to play the clips. Add --auto-rig')
    character = bound_character(armature)
    return Rigged(armature, list(character.members), [clip.action for clip in own_clips(character)])


def export_rigged(rigged: Rigged, path: Path, given: Namespace) -> None:
    """The map numbers the vertices as they are stored, so modifiers are not applied beside one."""
    character = Character(rigged.armature, tuple(rigged.meshes))
    clips = [clip for clip in own_clips(character) if clip.action in rigged.actions]
    takes = find_takes(character, clips, are_tidied=not given.rig or bool(given.clips))
    options = ExportOptions(deform_only=given.deform_only, modifiers=not given.source)
    rigged.warnings += finished(export_character(character, takes, path, options))


def finished(steps: Generator[Any, None, Result]) -> Result:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def dropped_influences(source: Character) -> list[str]:
    """A warning if the source has more on a vertex than a rig gets by default."""
    weights = read_character_weights(source, sorted(deform_bones(source)))
    most = int(np.diff((weights > NEGLIGIBLE_WEIGHT).indptr).max(initial=0))
    warning = (
        f"The source has up to {most} influences on a vertex, and the result has the strongest "
        f"{INFLUENCES}. Give --limit {most} to keep them all"
    )
    return [warning] if most > INFLUENCES else []


def dropped_rig(target: Character) -> list[str]:
    """A warning if the target has a rig, which an exported result lacks."""
    rigs = moving_armatures(target)
    return [f"The target's own rig {quoted(rigs)} is kept only by --format blend"] if rigs else []
