"""Match characters and put the result in the scene. Operators and the batch command call this."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bpy

from ...core import Match
from ...core.findings import Code, Finding, finding_of
from ...core.surface.self_contact import is_pressed
from ..rigging.mesh_binding import without_armatures
from ..scene.armatures import moving_armatures
from ..scene.character import Character, quoted, spot_pairs
from ..scene.evaluated_shape import read_character
from ..scene.masking import mask_modifiers
from ..scene.membership import missing_meshes
from ..scene.stored_landmarks import is_in_use, read_landmarks, stored_pairs, write_landmarks
from ..scene.stored_match import store_match
from ..scene.transaction import transaction
from ..solver.joined_surface import JoinedSurface
from ..solver.match_job import MatchJob, Task
from ..solver.solve_job import solve_in_blender
from .clearing import remove_unpaired_colors
from .display import color_warnings, reveal, show_match


@transaction()
def match_objects(
    source: Character,
    target: Character,
    *,
    method: str = "AUTO",
    landmarks: Sequence[Sequence[int]] | None = None,
    display: bool = True,
    **options: Any,
) -> Match:
    """Match two characters, store the match on the target, and return it.

    method: "AUTO", "IN_PLACE" or "PAPER"; `options` go to the core's function for it.
    landmarks: (source vertex, target vertex) pairs to use and store; by default those stored.
    display: also write the colors and markers.
    """
    job = read_job(source, [target], method, options)
    pairs = [[int(vertex) for vertex in pair] for pair in landmarks or ()]
    if landmarks is not None:
        job = replace(job, tasks=[replace(job.tasks[0], landmarks=pairs)])
    matches = solve_in_blender(job)
    if pairs:
        write_landmarks(source, target, spot_pairs(source, target, pairs))
    return apply_matches(source, [target], matches, display=display)[0]


def read_job(
    source: Character, targets: Sequence[Character], method: str, options: dict[str, Any]
) -> MatchJob:
    """All that the solver needs of the characters."""
    tasks = [Task(read_character(target), read_landmarks(source, target)) for target in targets]
    posed = read_character(source)
    return MatchJob(
        posed, tasks, method, options, _at_rest(source, posed) if method == "AUTO" else None
    )


def _at_rest(source: Character, posed: JoinedSurface) -> JoinedSurface | None:
    """Only if its pose presses limbs together, as a hand on a thigh, which would fuse them."""
    armatures = (rig for rig in moving_armatures(source) if rig.data.pose_position == "POSE")
    if all(bone.matrix_basis.is_identity for rig in armatures for bone in rig.pose.bones):
        return None
    with without_armatures(source.members):
        rest = read_character(source)
    now, before = posed.own(), rest.own()
    return rest if is_pressed(now.vertices, before.vertices, now.faces) else None


def apply_matches(
    source: Character,
    targets: Sequence[Character],
    matches: Sequence[Match],
    *,
    display: bool = True,
) -> list[Match]:
    """Replace each target's match. Returns the matches as stored, with the add-on's warnings."""
    context = bpy.context
    stored = []
    for target, match in zip(targets, matches, strict=True):
        warnings = _settle_landmarks(source, target) + _hidden_warnings(source, target)
        warnings += _mask_notes(source, target)
        if display:
            warnings += color_warnings(source, target, match)
        doubts_first = sorted(
            [*match.warnings, *warnings], key=lambda each: finding_of(each).is_routine
        )
        stored.append(replace(match, warnings=doubts_first))
        store_match(source, target, stored[-1])
        if display:
            show_match(context, source, target, match)
    if display:
        context.scene.lbo_match.last_target = targets[-1].name
        remove_unpaired_colors()
        reveal(context, matches[0].method.upper())
    return stored


def _settle_landmarks(source: Character, target: Character) -> list[str]:
    """Drop the outdated pairs, and number the others as the match's warnings do."""
    listed = stored_pairs(source, target)
    kept = [pair for pair in listed if pair]
    used = [pair for pair in kept if is_in_use(pair, source, target)]
    if used == listed:
        return []
    write_landmarks(source, target, used + [pair for pair in kept if pair not in used])
    warnings: list[str] = []
    if len(kept) < len(listed):
        which = "Some" if kept else "The"
        text = f"{which} landmarks were removed, because the topology has changed."
        warnings.append(Finding(Code.DROPPED_LANDMARKS).sentence(text))
    if len(used) < len(kept):
        text = "Some landmarks were not used, because their meshes are left out."
        warnings.append(Finding(Code.UNUSED_LANDMARKS).sentence(text))
    return warnings


def _hidden_warnings(source: Character, target: Character) -> list[str]:
    warnings: list[str] = []
    for role, character, partner in ("source", source, target), ("target", target, source):
        hidden = [mesh for mesh in missing_meshes(character, partner) if not mesh.visible_get()]
        if hidden:
            text = f"The {role} has hidden meshes that were left out: {quoted(hidden)}."
            warnings.append(Finding(Code.HIDDEN_MESHES, role).sentence(text))
    return warnings


def _mask_notes(source: Character, target: Character) -> list[str]:
    return [
        Finding(Code.MASKED, role).sentence(
            f"The {role} has a Mask modifier on {quoted(masked)}. The skin that it hides was "
            "matched, and loose parts that it hides whole were left out."
        )
        for role, character in (("source", source), ("target", target))
        if (masked := [member for member in character.members if mask_modifiers(member)])
    ]
