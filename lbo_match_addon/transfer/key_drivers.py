"""Copying the drivers of shape keys."""

from bpy.types import DriverTarget, FCurve, Key, Object

from ..scene.armatures import fitted_rig
from ..scene.drivers import driver_targets
from ..scene.hierarchy import rigs
from .transfer_job import Receiver


def has_keyframes(keys: Key) -> bool:
    animation = keys.animation_data
    return bool(animation and (animation.action or animation.nla_tracks))


def copy_drivers(donor: Object, receiver: Receiver, names: list[str], kept: list[str]) -> None:
    """The keys in `kept` stay under the user's control."""
    source, target = donor.data.shape_keys, receiver.obj.data.shape_keys
    animation = source.animation_data
    if animation is None:
        return
    if has_keyframes(source):
        receiver.job.report.skip(
            "the shape keys' keyframes", "assign the source's action to share them"
        )
    owners = {f"{source.key_blocks[name].path_from_id()}.": name for name in names}
    for driver in animation.drivers:
        name = next(
            (name for path, name in owners.items() if driver.data_path.startswith(path)), None
        )
        if name is None and driver.data_path.startswith("key_blocks"):
            continue
        what = f'the driver of "{name or driver.data_path}"'
        drivers = (target.animation_data or target.animation_data_create()).drivers
        if drivers.find(driver.data_path):
            receiver.skip(what, "the target has its own")
        elif name in kept:
            receiver.skip(what, "the target's key keeps its own value")
        else:
            _retarget(drivers.from_existing(src_driver=driver), donor, receiver.obj)
            receiver.job.report.wrote("drivers", name or driver.data_path)


def _retarget(driver: FCurve, source: Object, target: Object) -> None:
    """A driver that read the source's other keys now reads the target's.

    One that read the source's bones reads those of the target's rig, if that is a copy of ours.
    """
    rig = fitted_rig(target)
    for reading in driver_targets([driver]):
        if reading.id == source.data.shape_keys:
            reading.id = target.data.shape_keys
        elif reading.id == source.data and reading.data_path.startswith("shape_keys"):
            reading.id = target.data
        elif reading.id == source and reading.data_path.startswith("data.shape_keys"):
            reading.id = target
        elif rig and reading.id in rigs(source) and _has_bone(rig, reading):
            reading.id = rig


def _has_bone(rig: Object, reading: DriverTarget) -> bool:
    """A rig from Auto Rig, or from another source, may not."""
    try:
        return reading.bone_target in rig.data.bones or bool(
            reading.data_path and rig.path_resolve(reading.data_path) is not None
        )
    except ValueError:
        return False
