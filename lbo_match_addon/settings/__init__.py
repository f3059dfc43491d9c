"""The user's choices, kept on the scene.

Changing one may repaint the objects, so they lie above the actions. The layers below only read
their values from the scene, and need no import for that.
"""

import bpy
from bpy.props import PointerProperty
from bpy.types import Scene

from .auto_rig_settings import AutoRigSettings
from .bake_settings import BakeSettings
from .clip_settings import ClipSettings
from .face_settings import FaceSettings
from .match_settings import Settings, ViewRecord
from .mirror_settings import MirrorSettings
from .rig_settings import RigSettings
from .transfer_settings import TransferSettings

_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        ViewRecord,
        Settings,
        TransferSettings,
        RigSettings,
        AutoRigSettings,
        ClipSettings,
        FaceSettings,
        MirrorSettings,
        BakeSettings,
    )
)


def register() -> None:
    _register_classes()
    Scene.lbo_match = PointerProperty(type=Settings)
    Scene.lbo_match_transfer = PointerProperty(type=TransferSettings)
    Scene.lbo_match_rigging = PointerProperty(type=RigSettings)
    Scene.lbo_match_auto_rig = PointerProperty(type=AutoRigSettings)
    Scene.lbo_match_clips = PointerProperty(type=ClipSettings)
    Scene.lbo_match_face = PointerProperty(type=FaceSettings)
    Scene.lbo_match_mirror = PointerProperty(type=MirrorSettings)
    Scene.lbo_match_bake = PointerProperty(type=BakeSettings)


def unregister() -> None:
    del Scene.lbo_match, Scene.lbo_match_transfer, Scene.lbo_match_rigging, Scene.lbo_match_face
    del Scene.lbo_match_auto_rig, Scene.lbo_match_clips, Scene.lbo_match_mirror
    del Scene.lbo_match_bake
    _unregister_classes()
