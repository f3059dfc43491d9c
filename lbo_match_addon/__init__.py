"""Everything that touches Blender.

Importing the core loads SciPy, which takes longer than enabling an add-on should. So the modules
that register classes import the core, and any module that does, only inside functions.
"""

from importlib import import_module

# Named rather than imported, because the worker process loads this package without Blender.
_PARTS = (
    "scene.records",
    "scene.rig_records",
    "scene.rig_reviews",
    "scene.clip_records",
    "scene.marker_reattachment",
    "actions.marker_lifetime",
    "actions.background_match",
    "settings",
    "operators",
    "ui",
    "batch",
)


def register() -> None:
    for part in _PARTS:
        import_module(f".{part}", __name__).register()


def unregister() -> None:
    for part in reversed(_PARTS):
        import_module(f".{part}", __name__).unregister()
