"""Transfer and Fit Source to Target."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event, Object

from ..scene.choosing import matched_targets
from ..scene.safe_writing import check_writable
from ..scene.viewport import hide_colors
from ..settings.transfer_layout import draw_data, draw_options
from ..settings.transfer_settings import OPTION_NAMES, TransferProperties
from ..transfer.kind_table import KINDS
from ..transfer.transfer_options import Report, label
from ..user_error import UserError
from .operator_bases import ReportingOperator, TargetName


class AcrossMatchOperator(TargetName, ReportingOperator):
    """Works from finished matches. There is no poll, as a script may name any target."""

    def targets(self, context: Context) -> list[Object]:
        targets = self.matched_targets(context)
        if not targets:
            raise UserError("There is no match to work from. Select a matched target, or Match")
        return targets


class LBO_MATCH_OT_transfer(TransferProperties, AcrossMatchOperator):
    """Carry vertex groups, UV maps, shape keys and attributes from the source to the target"""

    bl_idname = "lbo_match.transfer"
    bl_label = "Transfer Across Match"

    def invoke(self, context: Context, event: Event) -> set[Any]:
        for name in (*KINDS, *OPTION_NAMES):
            if not self.properties.is_property_set(name, ghost=False):
                setattr(self, name, getattr(context.scene.lbo_match_transfer, name))
        return self.execute(context)

    def draw(self, context: Context) -> None:
        target = next(iter(matched_targets(context)), None)
        draw_data(self.layout, self)
        draw_options(self.layout, self, target)

    def run(self, context: Context) -> None:
        from ..actions.transfer_data import transfer

        options, targets = self.as_options(), self.targets(context)
        for target, report in zip(targets, transfer(targets, options), strict=True):
            self._tell(target, report)
        if {"materials", "colors"} & set(options.kinds):
            hide_colors(context)

    def _tell(self, target: Object, report: Report) -> None:
        """The Info editor keeps every line. The status bar shows only the last."""
        for kind, names in report.written.items():
            self.report({"INFO"}, f"Wrote {label(kind)}: {', '.join(names)}")
        notes = report.warnings + [f"Skipped {what}" for what in report.skipped]
        for note in notes:
            self.report({"WARNING"}, note)
        summary = f'Transferred {report.summary()} to "{target.name}"'
        if notes:
            more = f" (and {len(notes) - 1} more in the Info editor)" if len(notes) > 1 else ""
            self.report({"WARNING"}, f"{summary}. {notes[0]}{more}")
        else:
            self.report({"INFO"}, summary)


class LBO_MATCH_OT_fit(AcrossMatchOperator):
    """Lay the source's topology on the target's surface"""

    bl_idname = "lbo_match.fit"
    bl_label = "Fit Source to Target"

    result: EnumProperty(
        name="Result",
        description="Where to put the fitted shape",
        items=(
            ("OBJECT", "New Object", "A copy of the source's mesh in the target's shape", 0),
            ("SHAPE_KEY", "Shape Key", "A new shape key on the source", 1),
        ),
    )
    in_place: BoolProperty(
        name="In Place",
        description="Keep the fitted shape where the source stands, as a morph target needs",
    )

    def run(self, context: Context) -> None:
        from ..actions.fit_to_target import add_fitted_keys, add_fitted_object, fit, is_posed

        fits = [fit(target, self.in_place) for target in self.targets(context)]
        if self.result == "SHAPE_KEY":
            for member in (member for fitted in fits for member in fitted.source.members):
                check_writable(member)
            if any(map(is_posed, fits)):
                self.report(
                    {"WARNING"}, "The source's pose adds to the key. See it in rest position"
                )
            names = [add_fitted_keys(fitted)[0].name for fitted in fits]
            self.report({"INFO"}, f"Added to the source's shape keys: {', '.join(names)}")
        else:
            collection = context.collection
            if not collection.is_editable:
                collection = context.scene.collection
            names = [add_fitted_object(fitted, collection).name for fitted in fits]
            self.report({"INFO"}, f"Added {', '.join(names)}")
