"""The NLA: how a block uses its clips, and the same arrangement of their copies on another."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...core.animation.scope import Use
from ..rigging.action_curves import HAS_SLOTS, Clip, clip_of
from ..scene.transaction import assign, on_failure

# A clip, and whether it is combined with what lies under it. Each of those needs its own copy.
Role = tuple[Clip, bool]

STRIP_FIELDS = (
    *("use_sync_length", "action_frame_start", "action_frame_end", "repeat", "scale"),
    *("blend_type", "extrapolation", "use_reverse", "mute", "use_animated_time_cyclic"),
)
BLEND_FIELDS = ("use_auto_blend", "blend_in", "blend_out")
KEY_FIELDS = ("co", "handle_left_type", "handle_right_type", "handle_left", "handle_right")
ACTIVE_FIELDS = ("action_blend_type", "action_extrapolation", "action_influence")


def clip_uses(animation: Any) -> dict[Role, Use]:
    """Of all that the animation data, which may be None, plays or has in its tracks."""
    uses: dict[Role, Use] = {}
    for _, role, is_above in _users(animation):
        use = Use.DIFFERENCE if role[1] else Use.LAYER if is_above else Use.ALONE
        uses[role] = uses[role] if role in uses and use is Use.ALONE else use
    return uses


def arrange_like(
    original: Any, block: Any, copies: Mapping[Role, Clip], placed: set[Clip], is_shown: bool
) -> list[str]:
    """Give the `block` the tracks and the action of the `original` animation data, which may be
    None, and stash the other `copies`. Those that are `placed` have their strips already.

    If the original plays nothing, the first copy is assigned if it `is_shown`. Returns the names
    of the strips that cannot be copied.
    """
    if block.animation_data is None:
        on_failure(block.animation_data_clear)
    animation = block.animation_data or block.animation_data_create()
    roles = {user: copies[role] for user, role, _ in _users(original) if role in copies}
    earlier, lost = clip_of(animation), []
    for track in original.nla_tracks if original else ():
        strips = [strip for strip in _strips(track) if strip in roles]
        lost += [strip.name for strip in _strips(track) if strip.type != "CLIP" and strips]
        if any(roles[strip] not in placed for strip in strips):
            _copy_track(track, animation, {strip: roles[strip] for strip in strips})

    active = roles.get(original)
    is_layered = any(not track.mute for track in original.nla_tracks) if original else False
    if active is None and not (is_layered and original.use_nla):
        is_kept = not is_shown or earlier in placed
        active = earlier if is_kept else next(iter(copies.values()), earlier)
    in_tracks = {clip_of(strip) for track in animation.nla_tracks for strip in _strips(track)}
    for clip in dict.fromkeys([earlier, *copies.values()]):
        if clip and clip != active and clip not in in_tracks:
            stash(clip, animation)
    if active != earlier or original in roles:
        _activate(animation, active, original if original in roles else None)
    return lost


def stash(clip: Clip, animation: Any) -> None:
    """In a muted track, which keeps it in the file and shows exporters whose it is."""
    track = clip.add_track(animation)
    track.mute = True
    on_failure(animation.nla_tracks.remove, track)


def _activate(animation: Any, clip: Clip | None, like: Any) -> None:
    if HAS_SLOTS:
        on_failure(setattr, animation, "action_slot_handle", animation.action_slot_handle)
    assign(animation, action=None)
    if clip:
        clip.assign(animation)
    fields = animation.bl_rna.properties
    assign(animation, **{n: getattr(like, n) if like else fields[n].default for n in ACTIVE_FIELDS})


def _users(animation: Any) -> Iterator[tuple[Any, Role, bool]]:
    """Each strip and then the animation data itself, its role, and whether others play under it."""
    has_under = is_above = False
    for track in animation.nla_tracks if animation else ():
        for strip in _strips(track):
            if clip := clip_of(strip):
                is_combined = has_under and strip.blend_type != "REPLACE"
                yield strip, (clip, is_combined), is_above
        has_under |= bool(track.strips)
        is_above |= bool(track.strips) and not track.mute and animation.use_nla
    if clip := clip_of(animation):
        yield animation, (clip, is_above and animation.action_blend_type != "REPLACE"), is_above


def _strips(holder: Any) -> list[Any]:
    """With those in meta strips, which scripts cannot make."""
    return [each for s in holder.strips for each in (_strips(s) if s.type == "META" else [s])]


def _copy_track(track: Any, animation: Any, copies: Mapping[Any, Clip]) -> None:
    new = animation.nla_tracks.new()
    on_failure(animation.nla_tracks.remove, new)
    new.name, new.mute, new.lock = track.name, track.mute, track.lock
    for strip, copy in copies.items():
        # A new strip starts on a whole frame, which must be free.
        added = new.strips.new(strip.name, int(strip.frame_start) + 2, copy.action)
        copy.assign(added)
        _copy_fields(strip, added, STRIP_FIELDS)
        added.frame_start_raw, added.frame_end_raw = strip.frame_start, strip.frame_end
        added.name = strip.name
    for strip, added in zip(copies, new.strips, strict=True):
        _copy_fields(strip, added, (*BLEND_FIELDS, "use_animated_influence", "use_animated_time"))
        _copy_fields(strip, added, ("influence", "strip_time"))
        for curve in added.fcurves:
            if model := strip.fcurves.find(curve.data_path):
                curve.keyframe_points.clear()
                curve.keyframe_points.add(len(model.keyframe_points))
                for old, key in zip(model.keyframe_points, curve.keyframe_points, strict=True):
                    _copy_fields(old, key, (*KEY_FIELDS, "interpolation", "easing"))
    if track.is_solo:
        new.is_solo = True


def _copy_fields(old: Any, new: Any, fields: tuple[str, ...]) -> None:
    for field in fields:
        setattr(new, field, getattr(old, field))
