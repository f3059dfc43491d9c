"""Reading and writing attributes of any kind. Colors and UV maps are attributes too."""

from typing import NamedTuple

import numpy as np
from bpy.types import Attribute, Mesh
from numpy.typing import DTypeLike

from ...core.transfer.masks import INSIDE, face_minimum, mixed
from ..scene.color_layers import added_colors
from ..scene.mesh_arrays import read_array
from .transfer_job import TransferJob
from .transfer_options import label

# Built-in attributes that describe the source's own geometry, or that another option covers.
NOT_DATA = frozenset(
    {"position", "material_index", "sharp_face", "sharp_edge", "custom_normal", "uv_seam"}
)


class Format(NamedTuple):
    field: str
    dtype: DTypeLike
    width: int
    blends: bool


FORMATS = {
    "FLOAT": Format("value", np.float32, 1, True),
    "FLOAT2": Format("vector", np.float32, 2, True),
    "FLOAT_VECTOR": Format("vector", np.float32, 3, True),
    "FLOAT_COLOR": Format("color", np.float32, 4, True),
    "BYTE_COLOR": Format("color", np.float32, 4, True),
    "BOOLEAN": Format("value", bool, 1, False),
    "INT8": Format("value", np.int32, 1, False),
    "INT": Format("value", np.int32, 1, False),
    "INT16_2D": Format("value", np.int32, 2, False),
    "INT32_2D": Format("value", np.int32, 2, False),
    "QUATERNION": Format("value", np.float32, 4, False),  # A mean of rotations is not a rotation.
    "FLOAT4X4": Format("value", np.float32, 16, False),
}


def layer_names(mesh: Mesh, kind: str) -> list[str]:
    added = added_colors(mesh)
    return [
        attribute.name
        for attribute in mesh.attributes
        if _kind(mesh, attribute) == kind and attribute.name not in added
    ]


def _kind(mesh: Mesh, attribute: Attribute) -> str | None:
    if attribute.name.startswith(".") or attribute.name in NOT_DATA:
        return None
    if attribute.name in mesh.uv_layers:
        return "uv_maps"
    return "colors" if attribute.name in mesh.color_attributes else "attributes"


def writable_layers(job: TransferJob, kind: str) -> list[str]:
    names = layer_names(job.source.data, kind)
    if not names:
        job.report.skip(label(kind), "the source has none")
    return [name for name in names if _may_write(job, kind, job.source.data.attributes[name])]


def _may_write(job: TransferJob, kind: str, attribute: Attribute) -> bool:
    what = f'{label(kind).removesuffix("s")} "{attribute.name}"'
    form = FORMATS.get(attribute.data_type)
    if form is None or attribute.domain == "EDGE":
        job.report.skip(what, "it is on edges" if form else "it is not numeric")
        return False
    existing = job.target.data.attributes.get(attribute.name)
    if existing is None:
        if attribute.name in job.target.vertex_groups:
            raise job.name_clash(what, "a vertex group")
        return True
    if not job.may_overwrite(what, can_mix=form.blends and kind != "uv_maps"):
        return False
    both_colors = {existing.data_type, attribute.data_type} <= {"FLOAT_COLOR", "BYTE_COLOR"}
    if existing.domain != attribute.domain or not (
        both_colors or existing.data_type == attribute.data_type
    ):
        raise job.name_clash(what, "another kind of attribute")
    return True


def write_layer(job: TransferJob, kind: str, name: str) -> None:
    attribute, layers = job.source.data.attributes[name], job.target.data.attributes
    domain, form = attribute.domain, FORMATS[attribute.data_type]
    new = _carried(job, domain, _read(attribute), form.blends)
    if name not in layers:
        added = layers.new(name, attribute.data_type, domain)
        if added is None or added.name != name:
            raise job.name_clash(f'attribute "{name}"', "a layer")
    old = _read(layers[name])
    mesh = job.carrier.target
    if kind == "uv_maps":  # Half a face in each layout would smear.
        values = np.where(face_minimum(mesh, job.mask)[mesh.corner_faces, None] >= INSIDE, new, old)
    elif form.blends:
        values = mixed(old, new, _on_domain(job, domain, job.strength))
    else:
        values = np.where(_on_domain(job, domain, job.mask)[:, None] >= INSIDE, new, old)
    layers[name].data.foreach_set(form.field, values.astype(form.dtype).ravel())
    job.report.wrote(kind, name)


def _read(attribute: Attribute) -> np.ndarray:
    form = FORMATS[attribute.data_type]
    return read_array(attribute.data, form.field, form.dtype, form.width).reshape(-1, form.width)


def _carried(job: TransferJob, domain: str, values: np.ndarray, blend: bool) -> np.ndarray:
    if domain == "FACE":
        return job.carrier.face_values(values)
    if domain == "CORNER":
        return job.carrier.corner_values(values, blend=blend)
    return job.carrier.vertex_values(values, blend=blend)


def _on_domain(job: TransferJob, domain: str, strength: np.ndarray) -> np.ndarray:
    mesh = job.carrier.target
    if domain == "FACE":
        return face_minimum(mesh, strength)
    return strength[mesh.corner_vertices] if domain == "CORNER" else strength
