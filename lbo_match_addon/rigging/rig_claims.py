"""What any new rig needs: leave to take a target's meshes, a place, and a record of its verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import bpy
from bpy.types import Action, Collection, Object

from ...core.arrays import Floats
from ..scene.armatures import moving_armatures
from ..scene.character import Character, quoted
from ..scene.hierarchy import ancestors
from ..scene.rig_reviews import REVIEW_VERSION
from ..scene.safe_writing import check_writable
from ..solver.rig_verdict import RigVerdict
from ..user_error import UserError
from .mesh_binding import check_groups, moving_constraints
from .rig_history import Condition, condition_of, earlier_rigs

# Why a rig that moves the target is not taken off it unasked.
OBSTACLES = {
    None: "is its own",
    Condition.EDITED: "was edited or animated",
    Condition.UNKNOWN: "is from another version, so it may have been edited",
}


@dataclass
class Rigged:
    armature: Object
    meshes: list[Object]
    actions: list[Action] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Claim:
    """`bound` are the rigs that move the `target` now. Our `untouched` earlier ones will go."""

    target: Character
    bound: list[Object]
    untouched: list[Object]
    warnings: list[str]

    @property
    def holder(self) -> Object | None:
        """What the new rig hangs from, in the meshes' stead."""
        gone = {*self.target.members, *self.bound}
        return next((each for each in ancestors(self.target.frame) if each not in gone), None)

    @property
    def collection(self) -> Collection:
        """The target's own, if the rig can be edited there."""
        frame = self.target.frame
        shown = frame.users_collection if frame.visible_get() else ()
        layers, usable = [bpy.context.view_layer.layer_collection], []
        while layers:
            layer = layers.pop()
            if layer.is_visible and layer.collection.is_editable:
                usable.append(layer.collection)
                layers.extend(layer.children)
        return next((each for each in shown if each in usable), bpy.context.scene.collection)


def claim(
    target: Character,
    groups: Sequence[str],
    *,
    replace: bool,
    in_place: bool = True,
    other: str = "",
) -> Claim:
    """Check and refuse, and change nothing. A refusal also offers the `other` remedy."""
    bound = moving_armatures(target)
    earlier = [
        rig for rig in earlier_rigs(target.root) if rig.lbo_match_rig.owns_meshes != in_place
    ]
    conditions = dict.fromkeys(bound if in_place else ()) | {r: condition_of(r) for r in earlier}
    untouched = [rig for rig in earlier if conditions[rig] is Condition.UNTOUCHED]
    for rig in bound if not replace else ():
        if rig in conditions and (problem := OBSTACLES.get(conditions[rig])):
            raise UserError(
                f'The rig "{rig.name}" of "{target.name}" {problem}. Turn on Replace Rig to '
                f"bind it to a new one{other}"
            )
    check_writable(target.members if in_place else ())
    for member in target.members if in_place else ():
        check_groups(member, list(groups))
    kept = [rig for rig in conditions if rig not in untouched]
    warnings = [f'The earlier rig "{rig.name}" was kept in the scene' for rig in kept]
    if in_place and (held := list(filter(moving_constraints, target.members))):
        warnings.append(f"Constraints move {quoted(held)}, and the rig will not follow them")
    return Claim(target, bound, untouched, warnings)


def record_review(
    rig: Object, verdict: RigVerdict, kind: str = "", markers: Mapping[str, Floats] | None = None
) -> None:
    rig.property_unset("lbo_match_review")  # A copied armature brings its original's.
    review = rig.lbo_match_review
    review.version, review.kind = REVIEW_VERSION, kind
    review.confidence, review.is_settled = verdict.confidence, verdict.is_settled
    for sentence in verdict.advice:
        review.advice.add().name = sentence
    for name, place in (markers or {}).items():
        marker = review.markers.add()
        marker.location = place  # Before it has a name, and so a twin to move.
        marker.name = name
