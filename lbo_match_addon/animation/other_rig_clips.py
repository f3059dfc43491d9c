"""Clips for an armature of other bones."""

from collections.abc import Iterator

import numpy as np
from bpy.types import Object, Scene

from ...core.animation.anatomy import Anatomy
from ...core.animation.bone_pairing import pair_bones, share_a_plan
from ...core.animation.other_rig import OtherRig
from ...core.animation.reference import find_reference
from ...core.animation.rig import Pose
from ...core.animation.scope import Use
from ...core.arrays import Floats
from ..rigging.action_curves import Clip
from ..rigging.curve_keys import Timing
from ..rigging.pose_keys import FRAMES_AT_ONCE, key_poses
from ..rigging.transform_channels import Channels
from ..user_error import UserError
from .bone_pairs import pair_edits
from .playback import Playback
from .rig_reading import pose_bones, read_rig
from .target_rig import TargetRig

# The source is read in so many frames of so many clips, and each clip's travel in so many frames.
READ_FRAMES, READ_CLIPS, TRAVEL_FRAMES = 16, 6, 60
CONTROLLED_FRAMES = 30  # At once. Blender poses a rig with constraints several times for each.


class OtherRigClips:
    """`name` is what messages call the source."""

    def __init__(
        self,
        source: Object,
        name: str,
        clips: list[Clip],
        target: TargetRig,
        stage: Scene,
        in_place: bool,
    ) -> None:
        self._target, self._in_place = target, in_place
        self._playback = playback = Playback(source, read_rig(source), stage)
        samples, place = [], playback.play(clips[0]).place(clips[0].action.frame_range[0])
        for clip in clips[:: 1 + len(clips) // READ_CLIPS]:
            times = np.linspace(*clip.frame_range, READ_FRAMES)
            samples.append(_finite(playback.play(clip).skinning(times), clip))
        reference = find_reference(playback.rig, np.concatenate(samples), place, target.anatomy)
        if not share_a_plan(reference.anatomy, target.anatomy):
            raise UserError(
                f'"{name}" is {_plan(reference.anatomy)}, and "{target.obj.name}" is '
                f"{_plan(target.anatomy)}. Choose clips of the same body plan, and stand "
                "the target upright"
            )
        pairing, edits = (
            pair_bones(reference.anatomy, target.anatomy),
            pair_edits(target.obj, playback.rig),
        )
        self.core = OtherRig(playback.rig, target.rig, reference, target.tree, pairing, edits)
        self._riders = target.riders(self.core)
        if not self._riders:
            raise UserError(
                f'Constraints hold all bones of "{target.obj.name}". Choose the rig that drives it'
            )

    def convert(self, clip: Clip, copy: Clip, timing: Timing, use: Use) -> Iterator[int]:
        core, target, riders = self.core, self._target, self._riders
        played, times = self._playback.play(clip, use), timing.times
        scope = core.scope(played.keyed, riders)
        freedom, travel = core.freedom(played.keyed, riders, scope), None
        if use is not Use.DIFFERENCE:
            some = np.linspace(times[0], times[-1], min(len(times), TRAVEL_FRAMES))
            travel = core.travel(some, _finite(played.skinning(some), clip), self._in_place)

        def posed(times: Floats, skinning: Floats) -> Pose:
            nodes, others = core.moved(times, skinning, travel, freedom)
            wanted = (others if target.is_free else {}) | {
                b: nodes[:, n] for b, n in riders.items()
            }
            return target.posed(core, wanted)

        if use is Use.DIFFERENCE:
            rest = posed(times[:1], np.tile(np.eye(4), (1, len(core.source), 1, 1)))

        def pose_at(times: Floats) -> Pose:
            pose = posed(times, _finite(played.skinning(times), clip))
            return pose.beyond(rest) if use is Use.DIFFERENCE else pose

        if not target.is_free:
            for table in scope:
                table[np.setdiff1d(np.arange(len(table)), list(riders))] = False
        copy.curves.clear()
        for group in list(copy.channels.groups):
            copy.channels.groups.remove(group)
        at_once = FRAMES_AT_ONCE if target.is_free else CONTROLLED_FRAMES
        yield from key_poses(
            Channels(copy, pose_bones(target.obj)), timing, scope, pose_at, at_once
        )
        if use is not Use.DIFFERENCE:
            target.key_switches(
                copy, [n for b, n in riders.items() if scope.must[b].any()], times[0]
            )


def _finite(skinning: Floats, clip: Clip) -> Floats:
    if not np.isfinite(skinning).all():
        raise UserError(
            f'The clip "{clip.action.name}" has keys that are no numbers. Repair it first'
        )
    return skinning


def _plan(anatomy: Anatomy) -> str:
    if not anatomy.legs:
        return "a body without legs"
    return (
        f"{'an upright' if anatomy.is_upright else 'a level'} body on {2 * len(anatomy.legs)} legs"
    )
