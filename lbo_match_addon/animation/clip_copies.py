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
from .clip_titles import clip_title, record_clip, untouched_copies
from .key_clips import companions, key_clip_curves, key_pairs
from .nla_layers import Role, arrange_like, clip_uses


class Conversion(Protocol):
    def convert(self, clip: Clip, copy: Clip, timing: Timing, use: Use) -> Iterator[int]:
        """Make the `copy` of a source's `clip` one for the target. Yields numbers of frames."""


class Naming(NamedTuple):
    """For one clip: its action's `name` on the target, its clean `title`, and its `origin`."""

    name: str
    title: str
    origin: str
    file: str = ""


class _Copy(NamedTuple):
    role: Role
    clip: Clip
    naming: Naming


class _Gift(NamedTuple):
    """For a `block`, to be arranged as in the `original` animation data, which may be None."""

    original: Any
    block: Any
    copies: list[_Copy]


@dataclass
class Copied:
    """`add` only makes new actions, and `hand_over` then gives them all away."""

    actions: list[Action] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _gifts: list[_Gift] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def add(
        self,
        source: Character,
        target: Character,
        namings: Mapping[Clip, Naming],
        conversion: Conversion,
    ) -> Iterator[float]:
        """Copy the `namings`' clips, and those of the shape keys. Yields the share that is done.

        The roots of both are their armatures. A source from a file may be removed afterwards.
        """
        animation, file = source.root.animation_data, next(iter(namings.values())).file
        uses = {role: use for role, use in clip_uses(animation).items() if role[0] in namings}
        used = {clip for clip, _ in uses}
        uses |= {(clip, False): Use.ALONE for clip in namings if clip not in used}
        gift = _Gift(None if file else animation, target.root, [])
        for number, (role, use) in enumerate(uses.items()):
            clip, copy, timing, done = role[0], _lone_copy(role[0]), timing_of(role[0]), 0
            gift.copies.append(_Copy(role, copy, namings[clip]))
            for count in conversion.convert(clip, copy, timing, use):
                done += count
                yield (number + min(done / len(timing.times), 1)) / len(uses)
            if is_repeating(clip):
                repeat(copy)
        self._gifts.append(gift)
        self.actions += [copy.clip.action for copy in gift.copies]
        self._add_keys(source, target, namings, file)

    def hand_over(self) -> None:
        """They are arranged as on their source. Those from files are stashed, but for the first.
        An earlier copy of a clip gives way, unless it was changed."""
        earlier = {gift.block: untouched_copies(actions_of(gift.block)) for gift in self._gifts}
        first = self._gifts[0].copies[0].naming.file
        for original, block, copies in self._gifts:
            placed = set()
            for role, copy, (name, title, origin, file) in copies:
                origin += " (combined)" * role[1]
                if old := earlier[block].pop((origin, file), None):
                    _swap(block, old, copy)
                    placed.add(copy)
                copy.action.name = name
                record_clip(copy.action, title, origin, file)
            by_role = {each.role: each.clip for each in copies}
            if lost := arrange_like(original, block, by_role, placed, file == first):
                self.warn(f'Transitions such as "{lost[0]}" cannot be copied. Add them again')

    def _add_keys(
        self, source: Character, target: Character, namings: Mapping[Clip, Naming], file: str
    ) -> None:
        lacking: set[str] = set()
        for keys, own in key_pairs(source, target, lacking):
            gift = _Gift(None if file else keys.animation_data, own, [])
            beside = companions(source.root, keys)
            for role in clip_uses(keys.animation_data):
                clip, copy = role[0], _lone_copy(role[0])
                if key_clip_curves(copy, own):
                    naming = namings.get(beside.get(clip, clip))
                    title = naming.title if naming else clip_title(clip.action)
                    origin = title if file else clip.action.name
                    name = f"{own.user.name} Keys {title}"
                    gift.copies.append(_Copy(role, copy, Naming(name, title, origin, file)))
                else:
                    discard([copy.action])
            self._gifts += [gift] if gift.copies else []
        if lacking:
            self.warn(
                f'The target lacks animated shape keys, such as "{min(lacking)}". '
                "Transfer them first, to have them played"
            )


def _swap(block: Any, old: Action, new: Clip) -> None:
    """In the block's own animation. The old one goes unless something else plays it."""
    animation = block.animation_data
    users = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    for user in [each for each in users if each.action == old]:
        on_failure(Clip(old, user.action_slot_handle if HAS_SLOTS else 0).assign, user)
        new.assign(user)
    if old.users == old.use_fake_user:
        discard([old])


def _lone_copy(clip: Clip) -> Clip:
    """With its markers and its range, but without the other slots."""
    copy = Clip(local_copy(clip.action), clip.handle)
    action: Any = copy.action
    action.use_fake_user, action.lbo_match_retargeted = False, True
    for slot in [each for each in action.slots if each.handle != clip.handle] if HAS_SLOTS else ():
        action.slots.remove(slot)
    return copy
