"""Mirror: groups and keys from one side of a character to the other, whatever its topology."""

from dataclasses import dataclass

import numpy as np

from ... import core
from ...core.arrays import Floats, length
from ...core.colors import pattern_colors
from ...core.intrinsic_symmetry import sides
from ...core.parallel import without_threads
from ...core.transfer.across_symmetry import MIDLINE, Mirror
from ...core.transfer.side_names import named_side
from ..scene.character import Character
from ..scene.color_layers import SYMMETRY, activate_color, write_colors
from ..scene.membership import check_not_in_edit_mode
from ..scene.mesh_arrays import to_local
from ..scene.mirroring import mirrors
from ..scene.records import LOW_CONFIDENCE
from ..scene.skinning import group_names, read_character_weights
from ..scene.transaction import transaction
from ..transfer.key_offsets import base_of, key_names, read_offsets
from ..transfer.mirrored_layers import Mirroring
from ..transfer.rest_geometry import read_rest
from ..transfer.transfer_options import Report
from ..user_error import UserError


@dataclass(frozen=True)
class MirrorOptions:
    vertex_groups: bool = True
    shape_keys: bool = True
    direction: str = "LEFT_TO_RIGHT"
    central: bool = True


@transaction()
@without_threads()
def mirror_data(character: Character, options: MirrorOptions, report: Report) -> float:
    """Also paints the symmetry, and returns its confidence."""
    _check(character)
    side = 1 if options.direction == "LEFT_TO_RIGHT" else -1
    mirror = _find(character)
    mirror = mirror.from_side_of(side * _leftness(character, mirror))
    if mirror.symmetry.confidence < LOW_CONFIDENCE:
        report.warn("The two sides are not quite alike, so check the result")
    work = Mirroring(character, mirror, side, options.central, report)
    if options.vertex_groups:
        work.groups()
    if options.shape_keys:
        work.keys()
    shades = np.clip(np.abs(mirror.sides) / MIDLINE, 0.1, 1)[:, None]  # The midline is dark.
    for obj, colors in character.split(pattern_colors(mirror.folded()) * shades):
        write_colors(obj, SYMMETRY, colors)
        activate_color(obj.data, SYMMETRY)
    return mirror.symmetry.confidence


def _check(character: Character) -> None:
    if not character.members:
        raise UserError(f'"{character.name}" has no meshes. Choose a mesh or a character')
    for obj in character.members:
        check_not_in_edit_mode(obj)
        if mirrors(obj):
            raise UserError(
                f'A Mirror modifier makes half of "{obj.name}". Apply it first, or leave it out'
            )


def _find(character: Character) -> Mirror:
    rest = read_rest(character)
    try:
        shape = core.prepare(core.Mesh(rest.vertices, rest.triangles))
        symmetry = core.find_symmetry(shape)
    except core.MeshError as error:
        raise UserError(f'Cannot mirror "{character.name}": {error}') from error
    return Mirror(rest, symmetry, sides(shape, symmetry))


def _leftness(character: Character, mirror: Mirror) -> Floats:
    """(n,) by the names of its data. Without any, a character's left is its own +X."""
    groups = [name for name in group_names(character) if named_side(name)]
    votes = read_character_weights(character, groups) @ np.array(
        list(map(named_side, groups)), float
    )
    keys = {name for obj in character.members for name in key_names(obj) if named_side(name)}
    for name in sorted(keys) if np.abs(votes).max() < 0.01 else ():
        travel = length(read_offsets(character, name, base_of))
        votes += named_side(name) * travel / (travel.max() or 1)
    across = to_local(character.frame, mirror.mesh.vertices)[:, 0]
    return votes if np.abs(votes).max() >= 0.01 else across - mirror.weights(across)
