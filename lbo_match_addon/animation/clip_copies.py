"""Retargeted copies of an armature's clips, for Rig Target and for Retarget."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from bpy.types import Action

from ...core.animation.scope import Use
from ..rigging.action_curves import HAS_SLOTS, Clip, actions_of, is_repeating, repeat
from ..rigging.curve_keys import Timing, timing_of
from ..scene.character import Character
from ..scene.data_blocks import local_copy
from ..scene.transaction import discard, on_failure
from .clip_titles import is_untouched_copy, record_clip
from .key_clips import companions, key_clip_curves, key_pairs
from .layers import Role, arrange_like, clip_uses


class Conversion(Protocol):
    def convert(self, clip: Clip, copy: Clip, timing: Timing, use: Use) -> Iterator[int]:
        """Make the `copy` of a source's `clip` one for the target. Yields numbers of frames."""


class Naming(NamedTuple):
    """For one clip: its action's `name` on the target, its clean `title`, and its `origin`."""

    name: str
    title: str
    origin: str
    file: str = ""


@dataclass
class Copied:
    actions: list[Action] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class ClipCopies:
    """Of the `namings`' clips. `make` only adds actions, and `hand_over` gives them away."""

    source: Character
    target: Character
    namings: Mapping[Clip, Naming]
    copies: dict[Role, Clip] = field(default_factory=dict)

    def make(self, conversion: Conversion) -> Iterator[float]:
        """Yields the share that is done."""
        uses = clip_uses(self.source.root.animation_data)
        uses = {role: use for role, use in uses.items() if role[0] in self.namings}
        used = {clip for clip, _ in uses}
        uses |= {(clip, False): Use.ALONE for clip in self.namings if clip not in used}
        for number, (role, use) in enumerate(uses.items()):
            clip, timing, done = role[0], timing_of(role[0]), 0
            copy = self.copies[role] = _lone_copy(clip)
            for count in conversion.convert(clip, copy, timing, use):
                done += count
                yield (number + min(done / len(timing.times), 1)) / len(uses)
            if is_repeating(clip):
                repeat(copy)

    def hand_over(self, *, is_arranged: bool = True, is_shown: bool = True) -> Copied:
        """As the source has them if they are `arranged`. Else they are stashed, but the first is
        assigned if it `is_shown`. An earlier copy of a clip gives way, unless it was changed."""
        result, rig = Copied(), self.source.root
        namings = {role: self.namings[role[0]] for role in self.copies}
        original = rig.animation_data if is_arranged else None
        _give(original, self.target.root, self.copies, namings, result, is_shown)
        lacking: set[str] = set()
        for keys, own in key_pairs(self.source, self.target, lacking):
            copies, namings = {}, {}
            for role in clip_uses(keys.animation_data):
                copy = _lone_copy(role[0])
                if not key_clip_curves(copy, own):
                    discard([copy.action])
                    continue
                beside = self.namings.get(companions(rig, keys).get(role[0], role[0]))
                title, file = beside[1::2] if beside else (role[0].action.name, "")
                name = f"{own.user.name} Keys {title}"
                copies[role], namings[role] = copy, Naming(name, title, role[0].action.name, file)
            if copies:
                _give(
                    keys.animation_data if is_arranged else None,
                    own,
                    copies,
                    namings,
                    Copied([], result.warnings),
                    is_shown,
                )
        if lacking:
            result.warnings.append(
                f'The target lacks {len(lacking)} animated shape keys, such as "{min(lacking)}". '
                "Transfer them first, to have them played"
            )
        return result


def _give(
    original: Any,
    block: Any,
    copies: dict[Role, Clip],
    namings: dict[Role, Naming],
    result: Copied,
    is_shown: bool,
) -> None:
    earlier, placed = actions_of(block), set()
    for role, copy in copies.items():
        name, title, origin, file = namings[role]
        origin += " (combined)" * role[1]
        for old in [each for each in earlier if is_untouched_copy(each, origin, file)][:1]:
            earlier.remove(old)
            _swap(block, old, copy)
            placed.add(copy)
        copy.action.name = name
        record_clip(copy.action, title, origin, file)
        result.actions.append(copy.action)
    if lost := arrange_like(original, block, copies, placed, is_shown):
        result.warnings.append(f'Transitions such as "{lost[0]}" cannot be copied. Add them again')


def _swap(block: Any, old: Action, new: Clip) -> None:
    """In the block's own animation. The old one goes unless something else plays it."""
    animation = block.animation_data
    users = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    for user in (each for each in users if each.action == old):
        on_failure(Clip(old, user.action_slot_handle if HAS_SLOTS else 0).assign, user)
        new.assign(user)
    if old.users == 0:
        discard([old])


def _lone_copy(clip: Clip) -> Clip:
    """With its markers and its range, but without the other slots."""
    copy = Clip(local_copy(clip.action), clip.handle)
    action: Any = copy.action
    action.use_fake_user, action.lbo_match_retargeted = False, True
    for slot in [each for each in action.slots if each.handle != clip.handle] if HAS_SLOTS else ():
        action.slots.remove(slot)
    return copy
