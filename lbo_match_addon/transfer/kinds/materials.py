"""Transferring material slots and the faces' assignments to them."""

from functools import partial

import numpy as np
from bpy.types import Material, Mesh, Object

from ....core.arrays import Ints
from ....core.transfer.masks import INSIDE, face_minimum
from ...scene.mesh_arrays import read_array
from ..transfer_job import Step, TransferJob


def plan(job: TransferJob) -> list[Step]:
    if not any(slot_materials(job.source)):
        job.report.skip("materials", "the source has none")
        return []
    if any(slot_materials(job.target)) and not job.may_overwrite(
        "material assignment", can_mix=False
    ):
        return []
    return [partial(_write, job)]


def slot_materials(obj: Object) -> list[Material | None]:
    """Each slot's material, whether the slot is linked to the object or to its mesh."""
    return [slot.material for slot in obj.material_slots]


def _write(job: TransferJob) -> None:
    """Slots are only added, so the target keeps its own materials at hand."""
    mesh, slots = job.target.data, slot_materials(job.target)
    inside = face_minimum(job.carrier.target, job.mask) >= INSIDE
    old = _read_assignments(mesh)
    if not slots and not inside.all():  # Or the faces outside the mask would take the first one.
        mesh.materials.append(None)
        slots.append(None)
    slot_of = []
    for material in slot_materials(job.source):
        if material not in slots:
            mesh.materials.append(material)
            slots.append(material)
        slot_of.append(slots.index(material))
        if material:
            job.report.wrote("materials", material.name)
    new = np.array(slot_of)[job.carrier.face_values(_read_assignments(job.source.data))]
    mesh.polygons.foreach_set("material_index", np.where(inside, new, old).astype(np.int32))


def _read_assignments(mesh: Mesh) -> Ints:
    """(f,) slot numbers. Blender reads one past the end as the last slot."""
    numbers = read_array(mesh.polygons, "material_index", np.int32)
    return np.clip(numbers, 0, max(len(mesh.materials) - 1, 0))
