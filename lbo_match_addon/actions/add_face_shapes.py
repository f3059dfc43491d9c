"""Add Face Shapes: ARKit's 52 keys on a character, with no source."""

from pathlib import Path

import numpy as np

from ...core import MeshError
from ...core.arrays import Floats, length
from ...core.face_shapes import FaceShapes, FaceTemplate, fit_template
from ...core.parallel import without_threads
from ..scene.character import Character
from ..scene.membership import check_not_in_edit_mode
from ..scene.mesh_arrays import world_axes
from ..scene.mirroring import mirrors
from ..scene.records import LOW_CONFIDENCE
from ..scene.safe_writing import check_writable
from ..scene.transaction import guard_mesh, transaction
from ..transfer.key_offsets import add_key, basis_of, find_key, key_names
from ..transfer.rest_geometry import read_basis, read_rest, write_key
from ..transfer.transfer_options import Report
from ..user_error import UserError

TEMPLATE = Path(__file__).parents[2] / "face_template.npz"  # The build puts it there.
FAINT = 1e-3  # Of a key's longest offset. A mesh that it moves by less does not get it.


@transaction()
@without_threads()
def add_face_shapes(
    character: Character, report: Report, *, replace: bool = False, strength: float = 1
) -> float:
    """Returns the confidence. Names that differ only in case are the same key."""
    _check(character)
    template = FaceTemplate.load(TEMPLATE)
    own = {name.casefold(): name for obj in character.members for name in key_names(obj)}
    names = {name: own.get(name.casefold(), name) for name in template.keys}
    if not replace and (kept := [name for name in names if name.casefold() in own]):
        report.skip(f"{len(kept)} of the shape keys", "the target has them. Turn on Replace Keys")
        names = {name: name for name in names if name not in kept}
    shapes = _fitted(template, character)
    for name, written in names.items():
        _write(character, written, strength * shapes.carrier.offsets(template.keys[name]), report)
    if shapes.confidence < LOW_CONFIDENCE:
        report.warn("The face is unlike the template's, so check the keys close up")
    for feature in shapes.lacks:
        report.warn(
            f"The face has no {feature} that can open or shut, so some keys only stretch it"
        )
    return shapes.confidence


def _check(character: Character) -> None:
    if not character.members:
        raise UserError(f'"{character.name}" has no meshes. Choose a head or a character')
    for obj in character.members:
        check_not_in_edit_mode(obj)
    if mirrors(largest := character.members[0]):
        raise UserError(
            f'"{largest.name}" has a Mirror modifier, under which one eye cannot blink alone. '
            "Apply it first"
        )


def _fitted(template: FaceTemplate, character: Character) -> FaceShapes:
    try:
        return fit_template(template, read_rest(character))
    except MeshError as error:
        raise UserError(f'Cannot add face shapes to "{character.name}": {error}') from error


def _write(character: Character, name: str, offsets: Floats, report: Report) -> None:
    """On each mesh that it moves, or that has a key of this name already."""
    faint = FAINT * length(offsets).max()
    for obj, own in character.split(offsets):
        is_new, keys = name not in key_names(obj), obj.data.shape_keys
        if is_new and length(own).max(initial=0) <= faint:
            continue
        if not is_new and find_key(obj, name).lock_shape:
            report.skip(f'shape key "{name}" on "{obj.name}"', "it is locked")
            continue
        if keys and not keys.use_relative:
            raise UserError(f'"{obj.name}" has absolute shape keys. Make them relative first')
        check_writable([obj])
        guard_mesh(obj.data)
        if keys is None:
            add_key(obj, "Basis")
        key = add_key(obj, name) if is_new else find_key(obj, name)
        key.relative_key = basis_of(key)
        write_key(key, read_basis(obj) + own @ np.linalg.pinv(world_axes(obj)))
        obj.data.update()
        report.wrote("shape_keys", name)
