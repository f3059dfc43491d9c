"""Writing attributes of any kind. Colors and UV maps are attributes too."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.transfer.masks import INSIDE, mixed
from ..scene.buffers import write_array
from .source_layers import FORMATS, Layer, are_alike, find_layers, read_attribute
from .transfer_job import Receiver, Step, TransferJob

Deliveries = list[tuple[Layer, list[Receiver]]]


def plan_deliveries(job: TransferJob, kind: str) -> Deliveries:
    """Each layer of a kind, with the meshes that lie on one of its holders and may take it."""
    return [
        (layer, receivers)
        for layer in map(partial(_named_apart, job), find_layers(job.source, kind, job.report))
        if (receivers := [each for each in job.receivers if _may_write(each, layer)])
    ]


def _named_apart(job: TransferJob, layer: Layer) -> Layer:
    is_taken = any(layer.name in each.obj.data.attributes for each in job.receivers)
    is_kept = is_taken and layer.kind == "uv_maps" and job.options.keep_uv_maps
    return replace(layer, name=f"{layer.name} Source") if is_kept else layer


def delivered_to(receiver: Receiver, deliveries: Deliveries) -> list[str]:
    return [layer.name for layer, receivers in deliveries if receiver in receivers]


def writing_steps(job: TransferJob, deliveries: Deliveries) -> list[Step]:
    return [partial(_write, job, layer, receivers) for layer, receivers in deliveries]


def _may_write(receiver: Receiver, layer: Layer) -> bool:
    if not any(donor in layer.holders for donor in receiver.donors):
        return False
    existing = receiver.obj.data.attributes.get(layer.name)
    if existing is None:
        if layer.name in receiver.obj.vertex_groups:
            raise receiver.name_clash(layer.title, "a vertex group")
        return True
    can_mix = FORMATS[layer.data_type].blends and layer.kind != "uv_maps"
    if not receiver.may_overwrite(layer.title, can_mix=can_mix):
        return False
    if existing.domain != layer.domain or not are_alike(existing.data_type, layer.data_type):
        raise receiver.name_clash(layer.title, "another kind of attribute")
    return True


def _write(job: TransferJob, layer: Layer, receivers: list[Receiver]) -> None:
    form, domain = FORMATS[layer.data_type], layer.domain
    new = _carried(job, domain, layer.read(job.source), form.blends)
    strength = _strength(job, layer)
    for receiver in receivers:
        attributes, span = receiver.obj.data.attributes, receiver.spans[domain]
        if layer.name not in attributes:
            added = attributes.new(layer.name, layer.data_type, domain)
            if added is None or added.name != layer.name:
                raise receiver.name_clash(f'attribute "{layer.name}"', "a layer")
        old = read_attribute(attributes[layer.name])
        if form.blends:
            values = mixed(old, new[span], strength[span])
        else:
            values = np.where(strength[span, None] > 0, new[span], old)
        write_array(attributes[layer.name].data, form.field, values)
    job.report.wrote(layer.kind, layer.name)


def _strength(job: TransferJob, layer: Layer) -> np.ndarray:
    """For each element, the new value's share. It has none where the source lacks the layer."""
    strength: np.ndarray
    if layer.kind == "uv_maps":  # Half a face in each layout would smear.
        strength = (job.on_domain("FACE", job.mask) >= INSIDE)[job.carrier.target.corner_faces]
    elif FORMATS[layer.data_type].blends:
        strength = job.on_domain(layer.domain, job.strength)
    else:
        strength = job.on_domain(layer.domain, job.mask) >= INSIDE
    is_held = np.array([member in layer.holders for member in job.source.members])
    return np.where(is_held[job.origins(layer.domain)], strength, 0.0)


def _carried(job: TransferJob, domain: str, values: np.ndarray, blend: bool) -> np.ndarray:
    if domain == "FACE":
        return job.carrier.face_values(values)
    if domain == "POINT":
        return job.carrier.vertex_values(values, blend=blend)
    # With its number as one more value, the border of each member is a seam.
    numbered = np.column_stack([values, job.source.member_numbers("CORNER")])
    return job.carrier.corner_values(numbered, blend=blend)[:, :-1]
