"""Transferring shape keys, with their settings and drivers.

Keys of one name on several of the source's meshes, such as a blink on lids and lashes, are one key.
"""

from functools import partial

import numpy as np
from bpy.types import Object, ShapeKey

from ....core.arrays import Bools, Floats
from ....core.transfer.masks import mixed
from ...scene.mesh_arrays import world_axes
from ..key_choice import chosen_keys
from ..key_drivers import copy_drivers, has_keyframes
from ..key_offsets import add_key, base_of, basis_of, find_key, key_chain, key_names, read_offsets
from ..rest_geometry import read_basis, read_key, write_key
from ..transfer_job import Receiver, Step, TransferJob

# For each key that a mesh gets, the source's mesh whose settings and driver come with it.
Models = dict[str, Object]


def plan(job: TransferJob) -> list[Step]:
    keyed = [member for member in job.source.members if key_names(member)]
    if not keyed:
        job.report.skip("shape keys", "the source has none")
        return []
    names = list(dict.fromkeys(name for member in keyed for name in key_names(member)))
    names, moved = chosen_keys(names, job.options.key_names), {}
    for name in names:
        offsets = job.carrier.on_source(read_offsets(job.source, name, base_of))
        moved[name] = job.carrier.keys.reached(offsets) | job.copies_unused
        _warn_about_face(job, offsets)
    plans = {}
    for receiver in job.receivers:
        models = _models(receiver, moved)
        if models := {name: obj for name, obj in models.items() if _may_write(receiver, name)}:
            plans[receiver] = models
    return [partial(_write, job, plans)] if plans else []


def _warn_about_face(job: TransferJob, offsets: Floats) -> None:
    if job.is_face_doubtful and job.carrier.keys.is_expression(offsets):
        job.report.warn("The keys move a face whose match is doubtful. Add landmarks on it")
    for feature in job.carrier.keys.lacks(offsets):
        job.report.warn(
            f"The target's face has no {feature} that can open or shut, so keys only stretch it"
        )


def _models(receiver: Receiver, moved: dict[str, Bools]) -> Models:
    """Its donors' keys among those of `moved` (n,), but for new ones that leave the mesh still."""
    donors = [donor for donor in receiver.donors if key_names(donor)]
    models: Models = {}
    for donor in donors:
        is_relative = donor.data.shape_keys.use_relative
        if is_relative != (receiver.obj.data.shape_keys or donors[0].data.shape_keys).use_relative:
            receiver.skip("shape keys", "one mesh has relative keys, and the other absolute ones")
            continue
        needed, is_written = moved.keys() & key_names(receiver.obj), receiver.mask > 0
        for name in moved.keys() & key_names(donor):
            if not is_relative or moved[name][receiver.spans["POINT"]][is_written].any():
                needed.update(key.name for key in key_chain(find_key(donor, name)))
        models |= {name: donor for name in key_names(donor) if name in needed - models.keys()}
    return models


def _may_write(receiver: Receiver, name: str) -> bool:
    what, keys = f'shape key "{name}"', receiver.obj.data.shape_keys
    existing = keys.key_blocks.get(name) if keys else None
    if existing is None:
        return True
    if existing == keys.reference_key:
        raise receiver.name_clash(what, "a basis")
    if existing.lock_shape:
        receiver.skip(what, "it is locked")
        return False
    return receiver.may_overwrite(what)


def _write(job: TransferJob, plans: dict[Receiver, Models]) -> None:
    # A key that is only partly overwritten is still the user's, and keeps its settings.
    fresh, kept = {}, {}
    for receiver, models in plans.items():
        own, is_whole = key_names(receiver.obj), bool((receiver.strength == 1).all())
        fresh[receiver] = {name: models[name] for name in models if is_whole or name not in own}
        _add_keys(receiver.obj, models)
        # Nor may a driver override such a key, or one that the target animates.
        kept[receiver] = own if not is_whole or has_keyframes(receiver.obj.data.shape_keys) else []

    for name in dict.fromkeys(name for models in plans.values() for name in models):
        # Offsets from the basis are carried linearly, so those between two keys hold as well.
        offsets = job.carrier.offsets(read_offsets(job.source, name, basis_of))
        for receiver in (each for each in plans if name in plans[each]):
            key, basis = find_key(receiver.obj, name), read_basis(receiver.obj)
            shape = basis + _own_part(receiver, offsets)
            write_key(key, mixed(read_key(key), shape, receiver.key_strength))
        job.report.wrote("shape_keys", name)

    for receiver, models in plans.items():
        _copy_relations(receiver, models, fresh[receiver])
        for donor in dict.fromkeys(models.values()):
            names = [name for name in models if models[name] == donor]
            copy_drivers(donor, receiver, names, kept[receiver])


def _add_keys(obj: Object, models: Models) -> None:
    model = next(iter(models.values())).data.shape_keys
    if obj.data.shape_keys is None:
        add_key(obj, model.reference_key.name)
    obj.data.shape_keys.use_relative = model.use_relative
    for name in models:
        if name not in obj.data.shape_keys.key_blocks:
            write_key(add_key(obj, name), read_basis(obj))


def _copy_relations(receiver: Receiver, models: Models, fresh: Models) -> None:
    job, obj = receiver.job, receiver.obj
    for name, model in fresh.items():
        _copy_settings(receiver, find_key(model, name), find_key(obj, name))
    if not obj.data.shape_keys.use_relative:
        if any(
            find_key(model, name).frame != find_key(obj, name).frame
            for name, model in models.items()
        ):
            job.report.warn("The absolute keys have other frames than the source's")
        return
    # Keep each key's offset from its relative key, which on the target may be the user's own.
    for name in sorted(fresh, key=lambda name: len(key_chain(find_key(fresh[name], name)))):
        sources = [find_key(donor, name) for donor in receiver.donors if name in key_names(donor)]
        if any(base_of(key) != basis_of(key) for key in sources):
            key = find_key(obj, name)
            base = read_key(base_of(key))
            offsets = _own_part(
                receiver, job.carrier.offsets(read_offsets(job.source, name, base_of))
            )
            write_key(key, mixed(base, base + offsets, receiver.key_strength))


def _copy_settings(receiver: Receiver, source: ShapeKey, target: ShapeKey) -> None:
    target.slider_max = 10  # Each end of the range is held on its own side of the other.
    value = target.value
    for setting in "slider_min", "slider_max", "interpolation", "mute", "vertex_group":
        setattr(target, setting, getattr(source, setting))
    target.value = value
    is_on_basis = source.relative_key == basis_of(source)
    blocks = receiver.obj.data.shape_keys.key_blocks
    target.relative_key = blocks[0 if is_on_basis else source.relative_key.name]
    if source.vertex_group and source.vertex_group not in receiver.obj.vertex_groups:
        receiver.job.report.warn(
            f'The shape key "{source.name}" is limited to the vertex group '
            f'"{source.vertex_group}", which the target lacks. Transfer that group too'
        )


def _own_part(receiver: Receiver, offsets: Floats) -> Floats:
    """Its rows of the whole target's offsets, in its own space and at the chosen strength."""
    own = offsets[receiver.spans["POINT"]] * receiver.job.options.key_strength
    return own @ np.linalg.pinv(world_axes(receiver.obj))
