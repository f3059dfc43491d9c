"""Transferring shape keys, with their settings and drivers."""

from functools import partial

from bpy.types import FCurve, Key, Object, ShapeKey

from ....core.transfer.masks import mixed
from ..rest_geometry import read_key, write_key
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    keys, existing = job.source.data.shape_keys, job.target.data.shape_keys
    if keys is None or len(keys.key_blocks) < 2:
        job.report.skip("shape keys", "the source has none")
        return []
    if existing and existing.use_relative != keys.use_relative:
        job.report.skip("shape keys", "one mesh has relative keys, and the other absolute ones")
        return []
    names = [name for name in keys.key_blocks.keys()[1:] if _may_write(job, name)]
    return [partial(_write_keys, job, names)] if names else []


def add_key(obj: Object, name: str) -> ShapeKey:
    key = obj.shape_key_add(name=name, from_mix=False)
    key.value = 0  # From Blender 5.0 a new key starts at 1, which would change the shape.
    return key


def _may_write(job: TransferJob, name: str) -> bool:
    what, keys = f'shape key "{name}"', job.target.data.shape_keys
    existing = keys.key_blocks.get(name) if keys else None
    if existing is None:
        return True
    if existing == keys.reference_key:
        raise job.name_clash(what, "a basis")
    if existing.lock_shape:
        job.report.skip(what, "it is locked")
        return False
    return job.may_overwrite(what)


def _write_keys(job: TransferJob, names: list[str]) -> None:
    source = job.source.data.shape_keys
    if job.target.data.shape_keys is None:
        add_key(job.target, source.reference_key.name)
    target = job.target.data.shape_keys
    target.use_relative = source.use_relative
    # A key that is only partly overwritten is still the user's, and keeps its settings.
    is_whole = bool((job.strength == 1).all())
    own = [name for name in names if name in target.key_blocks]
    fresh = [name for name in names if is_whole or name not in own]
    # Nor may a driver override such a key, or one that the target animates.
    kept = own if not is_whole or _has_keyframes(target) else []
    for name in names:
        _write_shape(job, name)
    for name in fresh:
        _copy_settings(job, source.key_blocks[name], target.key_blocks[name])
    if source.use_relative:
        for key in sorted((source.key_blocks[name] for name in fresh), key=_depth):
            _rebase(job, key)
    elif any(source.key_blocks[name].frame != target.key_blocks[name].frame for name in names):
        job.report.warnings.append("The absolute keys have other frames than the source's")
    _copy_drivers(job, names, kept)


def _has_keyframes(keys: Key) -> bool:
    animation = keys.animation_data
    return bool(animation and (animation.action or animation.nla_tracks))


def _depth(key: ShapeKey) -> int:
    """How many keys this one builds on."""
    chain = [key]
    while chain[-1].relative_key not in chain:
        chain.append(chain[-1].relative_key)
    return len(chain)


def _rebase(job: TransferJob, source: ShapeKey) -> None:
    """Keep a key's offset from its relative key, which on the target may be the user's own."""
    if source.relative_key in (source, job.source.data.shape_keys.reference_key):
        return
    key = job.target.data.shape_keys.key_blocks[source.name]
    base = read_key(key.relative_key)
    offsets = job.carrier.offsets(read_key(source) - read_key(source.relative_key))
    write_key(key, mixed(base, base + offsets, job.strength))


def _write_shape(job: TransferJob, name: str) -> None:
    """Offsets are from the basis and carried linearly, so those between two keys hold as well."""
    carrier, blocks = job.carrier, job.target.data.shape_keys.key_blocks
    offsets = read_key(job.source.data.shape_keys.key_blocks[name]) - carrier.source.vertices
    basis, is_new = carrier.target.vertices, name not in blocks
    key = add_key(job.target, name) if is_new else blocks[name]
    old = basis if is_new else read_key(key)
    write_key(key, mixed(old, basis + carrier.offsets(offsets), job.strength))
    job.report.wrote("shape_keys", name)


def _copy_settings(job: TransferJob, source: ShapeKey, target: ShapeKey) -> None:
    target.slider_max = 10  # Each end of the range is held on its own side of the other.
    value = target.value
    for setting in "slider_min", "slider_max", "interpolation", "mute", "vertex_group":
        setattr(target, setting, getattr(source, setting))
    target.value = value
    keys = job.target.data.shape_keys
    is_on_basis = source.relative_key == job.source.data.shape_keys.reference_key
    target.relative_key = keys.key_blocks[0 if is_on_basis else source.relative_key.name]
    if source.vertex_group and source.vertex_group not in job.target.vertex_groups:
        job.report.warnings.append(
            f'The shape key "{source.name}" is limited to the vertex group '
            f'"{source.vertex_group}", which the target lacks. Transfer that group too'
        )


def _copy_drivers(job: TransferJob, names: list[str], kept: list[str]) -> None:
    """The keys in `kept` stay under the user's control."""
    source, target = job.source.data.shape_keys, job.target.data.shape_keys
    animation = source.animation_data
    if animation is None:
        return
    if _has_keyframes(source):
        job.report.skip("the shape keys' keyframes", "assign the source's action to share them")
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
            job.report.skip(what, "the target has its own")
        elif name in kept:
            job.report.skip(what, "the target's key keeps its own value")
        else:
            _retarget(drivers.from_existing(src_driver=driver), job, target)
            job.report.wrote("drivers", name or driver.data_path)


def _retarget(driver: FCurve, job: TransferJob, keys: Key) -> None:
    """A driver that read the source's other keys now reads the target's."""
    source = job.source
    for variable in driver.driver.variables:
        for reading in variable.targets:
            if reading.id == source.data.shape_keys:
                reading.id = keys
            elif reading.id == source.data and reading.data_path.startswith("shape_keys"):
                reading.id = job.target.data
            elif reading.id == source and reading.data_path.startswith("data.shape_keys"):
                reading.id = job.target
