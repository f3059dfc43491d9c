"""Mirror."""

from typing import Any

from bpy.types import Context

from ..scene.choosing import lone_target
from ..scene.membership import character_of
from ..scene.transaction import assign
from ..scene.viewport import show_attribute_colors
from ..settings.mirror_settings import MIRROR_OPTION_NAMES, MirrorProperties
from ..transfer.transfer_options import Report
from .operator_bases import PanelOptions, TargetName, tell


class LBO_MATCH_OT_mirror(MirrorProperties, PanelOptions, TargetName):
    """Write a character's groups and keys from one side to the other, in any pose and topology"""

    bl_idname = "lbo_match.mirror"
    bl_label = "Mirror Groups and Keys"
    panel_settings, option_names = "lbo_match_mirror", MIRROR_OPTION_NAMES

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        shows = not (properties.vertex_groups or properties.shape_keys)
        return "Give each point the color of its twin, and change nothing else" if shows else ""

    def run(self, context: Context) -> None:
        from ..actions.mirror_data import MirrorOptions, mirror_data

        root, report = lone_target(context, self.target), Report()
        options = MirrorOptions(*(getattr(self, name) for name in MIRROR_OPTION_NAMES))
        confidence = mirror_data(character_of(root), options, report)
        show_attribute_colors(context)
        settings = context.scene.lbo_match_mirror
        assign(settings, last_target=root.name, confidence=confidence)
        is_writing = options.vertex_groups or options.shape_keys
        tell(self, report, settings.verdict() + f". Mirrored {report.summary()}" * is_writing)
