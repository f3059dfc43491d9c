"""Match, its two one-click corrections, and Cancel."""

from math import isfinite
from typing import Any

from bpy.types import Context

from ..actions import background_match
from ..actions.match_summary import is_correctable
from ..scene.choosing import chosen_objects, current_objects
from ..scene.membership import find_characters
from ..scene.records import MatchRecord
from ..settings.match_settings import PAPER_OPTIONS, Parameters
from ..user_error import UserError
from .operator_bases import ObjectNames, PanelOptions, ReportingOperator, TargetName
from .solving_operator import Request, SolvingOperator


class LBO_MATCH_OT_match(ObjectNames, PanelOptions, Parameters, SolvingOperator):
    """Find which point of the source each vertex of the target corresponds to"""

    bl_idname = "lbo_match.match"
    bl_label = "Match"
    panel_settings, option_names = "lbo_match", ("method", "count", *PAPER_OPTIONS)

    def request(self, context: Context, *, interactive: bool) -> Request:
        options = {"count": self.count}
        if self.method == "PAPER":
            options |= {name: getattr(self, name) for name in PAPER_OPTIONS}
            if not all(map(isfinite, options.values())):
                raise UserError("A parameter is not a number. Reset it under Parameters")
            options["alpha"] = options["alpha"] or None
        choose = current_objects if interactive else chosen_objects
        source, targets = find_characters(*choose(context, self.source, self.target))
        return Request(source, targets, self.method, options)


class Correction(TargetName, SolvingOperator):
    """Solves a finished match again, with other options."""

    def changes(self, record: MatchRecord) -> dict[str, Any]:
        raise NotImplementedError

    def request(self, context: Context, *, interactive: bool) -> Request:
        from ..scene.stored_match import load_match

        source, target, match = load_match(self.matched_target(context))
        if not is_correctable(target.root.lbo_match):
            raise UserError("Only the Automatic method can be corrected. Match with it first")
        options = {
            "count": len(match.eigenfunctions.signs),
            "candidate": match.candidate,
            "mirrored": match.mirrored,
        }
        return Request(source, [target], "AUTO", options | self.changes(target.root.lbo_match))


class LBO_MATCH_OT_next_candidate(Correction):
    """Replace the match with the next most likely one. After the last comes the best again"""

    bl_idname = "lbo_match.next_candidate"
    bl_label = "Try Next Candidate"

    def changes(self, record: MatchRecord) -> dict[str, Any]:
        return {"candidate": record.candidate + 1}


class LBO_MATCH_OT_swap_sides(Correction):
    """Replace the match with its mirror image, in which left and right change places"""

    bl_idname = "lbo_match.swap_sides"
    bl_label = "Swap Sides"

    def changes(self, record: MatchRecord) -> dict[str, Any]:
        return {"mirrored": not record.mirrored}


class LBO_MATCH_OT_cancel(ReportingOperator):
    """Stop the running match (Esc)"""

    bl_idname = "lbo_match.cancel"
    bl_label = "Cancel Match"
    bl_options = {"INTERNAL"}

    def run(self, context: Context) -> None:
        background_match.stop()
