"""Transfer, Fit Source to Target, and Refit Garments."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Collection, Context, Object

from ..scene.choosing import body_to_dress, find_object, matched_targets
from ..scene.hierarchy import is_mesh
from ..scene.pair_records import matched_meshes
from ..scene.safe_writing import check_writable
from ..scene.viewport import hide_colors
from ..settings.transfer_layout import draw_options
from ..settings.transfer_settings import OPTION_NAMES, TransferProperties
from ..transfer.kind_table import KINDS
from ..user_error import UserError
from .operator_bases import AcrossMatchOperator, PanelOptions, tell


class LBO_MATCH_OT_transfer(TransferProperties, PanelOptions, AcrossMatchOperator):
    """Carry vertex groups, UV maps, shape keys and attributes from the source to the target"""

    bl_idname = "lbo_match.transfer"
    bl_label = "Transfer Across Match"
    panel_settings, option_names = "lbo_match_transfer", (*KINDS, *OPTION_NAMES)

    def draw(self, context: Context) -> None:
        target = next(iter(matched_targets(context)), None)
        for kind in KINDS:
            self.layout.prop(self, kind)
        draw_options(self.layout, self, target)

    def run(self, context: Context) -> None:
        from ..actions.transfer_data import transfer

        options, targets = self.as_options(), self.targets(context)
        reports = zip(targets, transfer(targets, options), strict=True)
        # The most doubtful comes last, and so stays in the status bar.
        for target, report in sorted(reports, key=lambda each: -each[0].lbo_match.confidence):
            tell(self, report, f'Transferred {report.summary()} to "{target.name}"')
        if {"materials", "colors"} & set(options.kinds):
            hide_colors(context)


def _source_groups(_: object, context: Context, typed: str) -> list[str]:
    meshes = (mesh for each in matched_targets(context) for mesh in matched_meshes(each)[0])
    return sorted({group.name for mesh in meshes for group in mesh.vertex_groups})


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
    stiffness: FloatProperty(
        name="Stiffness",
        description="How firmly the source keeps its own edge flow. At 0 it follows the map",
        default=1,
        min=0,
        max=100,
        soft_max=10,
    )
    leave_out: StringProperty(
        name="Leave Out",
        description="A vertex group of the source that only follows, such as the ears",
        options={"SKIP_SAVE"},
        search=_source_groups,
    )

    def run(self, context: Context) -> None:
        from ..actions.fit_to_target import add_fitted_keys, add_fitted_object, fit

        targets = self.targets(context)
        fits = [fit(target, self.in_place, self.stiffness, self.leave_out) for target in targets]
        if self.result == "SHAPE_KEY":
            check_writable(member for fitted in fits for member in fitted.source.members)
            names = [add_fitted_keys(fitted)[0].name for fitted in fits]
            self.report({"INFO"}, f"Added to the source's shape keys: {', '.join(names)}")
        else:
            collection = _collection_for_new(context)
            names = [add_fitted_object(fitted, collection).name for fitted in fits]
            self.report({"INFO"}, f"Added {', '.join(names)}")
        self.warn_if_doubtful(targets)


class LBO_MATCH_OT_refit(AcrossMatchOperator):
    """Put a copy of each selected garment of the source on the matched target, with weights"""

    bl_idname = "lbo_match.refit"
    bl_label = "Refit Garments"

    garment: StringProperty(
        name="Garment",
        description="Name of a mesh that the source wears. If left out, the other selected meshes",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def run(self, context: Context) -> None:
        from ..actions.refit_garments import refit_garments

        target = find_object(self.target) if self.target else body_to_dress(context)
        if target is None:
            raise UserError("Match the two bodies first, then select the garments and one target")
        garments = self._garments(context, target)
        copies = refit_garments(
            target, garments, _collection_for_new(context), are_named=bool(self.garment)
        )
        self.report({"INFO"}, f"Added {', '.join(copy.name for copy in copies)}")
        self.warn_if_doubtful([target])

    def _garments(self, context: Context, target: Object) -> list[Object]:
        if self.garment:
            return [find_object(self.garment)]
        bodies = matched_meshes(target)[1]
        garments = [obj for obj in context.selected_objects if is_mesh(obj) and obj not in bodies]
        if not garments:
            raise UserError("Select the garments that the source wears")
        return garments


def _collection_for_new(context: Context) -> Collection:
    return context.collection if context.collection.is_editable else context.scene.collection
