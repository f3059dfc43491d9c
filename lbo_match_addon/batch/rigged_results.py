"""What --rig adds to a batch run: the source's animation, and results that play it."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from bpy.types import Object

from ...core.rigging.rig_fit import INFLUENCES
from ...core.transfer.weights import NEGLIGIBLE_WEIGHT
from ..rigging.action_curves import clips_in
from ..rigging.rig_claims import Rigged
from ..scene.armatures import moving_armatures
from ..scene.character import Character, quoted
from ..scene.skinning import deform_bones, read_character_weights


@contextmanager
def at_rest(armature: Object) -> Iterator[None]:
    """The match must not depend on the frame."""
    position, armature.data.pose_position = armature.data.pose_position, "REST"
    try:
        yield
    finally:
        armature.data.pose_position = position


def list_takes(rigged: Rigged) -> None:
    """Give each action a track of its own, which is what the exporters write as one animation."""
    animation = rigged.armature.animation_data
    if not rigged.actions:
        return
    actions = sorted(rigged.actions, key=lambda action: action != animation.action)
    animation.action = None
    for track in list(animation.nla_tracks):
        animation.nla_tracks.remove(track)
    for action in actions:
        for clip in clips_in(action):
            clip.add_track(animation)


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
