"""Auto Rig."""

from typing import TYPE_CHECKING

from bpy.props import BoolProperty
from bpy.types import Context

from ..actions import background_match
from ..scene.choosing import lone_target
from ..scene.records import LOW_CONFIDENCE
from ..scene.rig_reviews import review_title
from ..settings.auto_rig_settings import AUTO_RIG_OPTION_NAMES, AutoRigProperties
from ..user_error import UserError
from .background_operator import BackgroundOperator
from .operator_bases import PanelOptions, TargetName, is_in_object_mode

if TYPE_CHECKING:
    from ..actions.auto_rig_character import AutoRigOptions
    from ..rigging.rig_claims import Rigged
    from ..scene.character import Character
    from ..solver.rig_job import RigJob
    from ..worker.worker_process import Worker


class LBO_MATCH_OT_auto_rig(AutoRigProperties, PanelOptions, BackgroundOperator, TargetName):
    """Give a character that stands upright a rig, and a walk, a flight or a swim. It needs no \
source"""

    bl_idname = "lbo_match.auto_rig"
    bl_label = "Auto Rig"
    panel_settings, option_names = "lbo_match_auto_rig", AUTO_RIG_OPTION_NAMES
    work = background_match.RIGGING

    markers: BoolProperty(
        name="From Markers",
        description="Follow the markers of the character's present rig, and keep its body plan",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and is_in_object_mode(cls, context)

    def run(self, context: Context) -> None:
        from ..actions.auto_rig_character import auto_rig_character

        self._tell(auto_rig_character(self._character(context), self._options()))

    def begin(self, context: Context) -> "tuple[RigJob, list[Character]]":
        from ..actions.auto_rig_character import read_rig_job

        target = self._character(context)
        self._job = read_rig_job(target, self._options())
        return self._job, [target]

    def conclude(self, context: Context, worker: "Worker", characters: "list[Character]") -> None:
        from ..actions.auto_rig_character import apply_rig, check_unmoved

        result = worker.rig()
        if context.mode != "OBJECT":
            raise UserError(
                "Bones can only be added in Object Mode. Switch, and press Auto Rig again"
            )
        check_unmoved(characters[0], self._job)
        had_rig_active = context.active_object and context.active_object.type == "ARMATURE"
        rigged = apply_rig(characters[0], result, self._options())
        if had_rig_active:  # It may be about to go, and the panel would lose its character.
            context.view_layer.objects.active = rigged.armature
            rigged.armature.select_set(True)
        review = rigged.armature.lbo_match_review
        review.show_markers = review.confidence < LOW_CONFIDENCE and not review.is_settled
        self._tell(rigged)

    def _character(self, context: Context) -> "Character":
        from ..actions.auto_rig_character import character_to_rig

        is_chosen = self.target or context.scene.lbo_match.target
        selected = () if is_chosen else context.selected_objects
        return character_to_rig(lone_target(context, self.target), selected)

    def _options(self) -> "AutoRigOptions":
        from ..actions.auto_rig_character import AutoRigOptions

        names = (*AUTO_RIG_OPTION_NAMES, "markers")
        return AutoRigOptions(**{name: getattr(self, name) for name in names})

    def _tell(self, rigged: "Rigged") -> None:
        review = rigged.armature.lbo_match_review
        for warning in reversed(rigged.warnings):
            self.report({"WARNING"}, warning)
        self.report(
            {"WARNING" if review.confidence < LOW_CONFIDENCE else "INFO"},
            f'Added "{rigged.armature.name}", a {review.kind.lower()}. {review_title(review)}',
        )
