"""Transferring material slots and the faces' assignments to them."""

from functools import partial

import numpy as np
from bpy.types import Material, Mesh, Object

from ....core.arrays import Bools, Ints
from ....core.transfer.masks import INSIDE
from ...scene.buffers import read_array, write_array
from ..transfer_job import Receiver, Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    if not any(any(slot_materials(member)) for member in job.source.members):
        job.report.skip("materials", "the source has none")
        return []
    receivers = [
        receiver
        for receiver in job.receivers
        if not any(slot_materials(receiver.obj))
        or receiver.may_overwrite("material assignment", can_mix=False)
    ]
    return [partial(_write, job, receivers)] if receivers else []


def slot_materials(obj: Object) -> list[Material | None]:
    """Each slot's material, whether the slot is linked to the object or to its mesh."""
    return [slot.material for slot in obj.material_slots]


def _write(job: TransferJob, receivers: list[Receiver]) -> None:
    materials: list[Material | None] = []  # The slots of all of the source's meshes, in a row.
    numbers = []
    for member in job.source.members:
        numbers.append(len(materials) + read_assignments(member.data))
        materials += slot_materials(member) or [None]
    carried = job.carrier.face_values(np.concatenate(numbers))
    inside = job.on_domain("FACE", job.mask) >= INSIDE
    for receiver in receivers:
        faces = receiver.spans["FACE"]
        _assign(receiver, materials, carried[faces], inside[faces])


def _assign(
    receiver: Receiver, materials: list[Material | None], numbers: Ints, inside: Bools
) -> None:
    """Slots are only added, so the target keeps its own materials at hand."""
    job, mesh, slots = receiver.job, receiver.obj.data, slot_materials(receiver.obj)
    old = read_assignments(mesh)
    if not slots and not inside.all():  # Or the faces outside the mask would take the first one.
        mesh.materials.append(None)
        slots.append(None)
    slot_of = np.zeros(len(materials), np.intc)
    for number in np.arange(len(materials)) if job.copies_unused else np.unique(numbers[inside]):
        material = materials[number]
        if material not in slots:
            mesh.materials.append(material)
            slots.append(material)
        slot_of[number] = slots.index(material)
        if material:
            job.report.wrote("materials", material.name)
    write_array(mesh.polygons, "material_index", np.where(inside, slot_of[numbers], old))


def read_assignments(mesh: Mesh) -> Ints:
    """(f,) slot numbers. Blender reads one past the end as the last slot."""
    numbers = read_array(mesh.polygons, "material_index", np.intc)
    return np.clip(numbers, 0, max(len(mesh.materials) - 1, 0))
