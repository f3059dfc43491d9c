"""Carrying weights, UVs, shape keys and attributes across a finished match."""

import bpy

from .operators import LBO_MATCH_OT_fit, LBO_MATCH_OT_transfer
from .panels import LBO_MATCH_PT_transfer, LBO_MATCH_PT_transfer_options
from .settings import TransferSettings

_CLASSES = (
    TransferSettings,
    LBO_MATCH_OT_transfer,
    LBO_MATCH_OT_fit,
    LBO_MATCH_PT_transfer,
    LBO_MATCH_PT_transfer_options,
)
_SETTINGS = "lbo_match_transfer"


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    setattr(bpy.types.Scene, _SETTINGS, bpy.props.PointerProperty(type=TransferSettings))


def unregister() -> None:
    delattr(bpy.types.Scene, _SETTINGS)
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
