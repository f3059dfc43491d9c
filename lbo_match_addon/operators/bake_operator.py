"""Bake."""

from bpy.types import Context

from ..scene.viewport import hide_colors
from ..settings.bake_settings import BAKE_OPTION_NAMES, BakeProperties
from ..transfer.transfer_options import Report
from .operator_bases import AcrossMatchOperator, InObjectMode, PanelOptions, tell
from .stepping_operator import SteppingOperator, Steps


class LBO_MATCH_OT_bake(
    InObjectMode, BakeProperties, PanelOptions, SteppingOperator, AcrossMatchOperator
):
    """Paint the source's textures and colors on the target's own UV map, in a new material"""

    bl_idname = "lbo_match.bake"
    bl_label = "Bake Across Match"
    panel_settings, option_names = "lbo_match_bake", BAKE_OPTION_NAMES

    def steps(self, context: Context) -> Steps:
        from ..actions.bake_look import bake

        report = Report()
        yield from bake(self.targets(context), self.size, report, unwrap=self.unwrap)
        hide_colors(context)
        tell(self, report, f"Baked {report.summary()}. Material Preview shows the result")
