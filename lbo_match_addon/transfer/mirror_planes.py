"""What a source's Mirror modifiers make of its geometry and its groups."""

import bpy
import numpy as np
from bpy.types import MirrorModifier, Object
from scipy import sparse

from ...core.arrays import length, normalized
from ...core.transfer.carrier import Carrier
from ...core.transfer.polygons import PolygonMesh
from ...core.transfer.unfolding import Unfolded, UnfoldingCarrier, unfold
from ..scene.character import Character
from ..scene.mesh_arrays import world_axes
from ..scene.skinning import by_name, group_names, read_character_weights


def mirror_modifier(obj: Object) -> MirrorModifier | None:
    mirrors = (each for each in obj.modifiers if isinstance(each, MirrorModifier))
    return next((each for each in mirrors if each.show_viewport and any(each.use_axis)), None)


def unfolded(source: Character, rest: PolygonMesh) -> Unfolded | None:
    """The `rest` mesh with an image of each mirrored member, across the first of its axes."""
    normals, levels = np.zeros_like(rest.vertices), np.zeros(len(rest.vertices))
    for member, span in source.spans().items():
        if mirror := mirror_modifier(member):
            space, axis = mirror.mirror_object or member, list(mirror.use_axis).index(True)
            normals[span] = normal = normalized(np.linalg.pinv(world_axes(space))[:, axis])
            levels[span] = normal @ np.array(space.matrix_world.translation)
    return unfold(rest, length(normals) > 0, normals, levels) if normals.any() else None


def carry_weights(carrier: Carrier, source: Character, names: list[str]) -> sparse.csr_array:
    """(n_t, len(names)). On a mirror image, left and right groups change places as they show."""
    if not isinstance(carrier, UnfoldingCarrier):
        return carrier.weights(read_character_weights(source, names))
    every = group_names(source)
    table = read_character_weights(source, every)
    images = [
        table[span] @ by_name([_on_image(member, name) for name in every], names)
        for member, span in source.spans().items()
    ]
    return carrier.weights(table @ by_name(every, names), sparse.vstack(images, format="csr"))


def _on_image(obj: Object, group: str) -> str:
    mirror, flipped = mirror_modifier(obj), bpy.utils.flip_name(group)
    is_flipped = mirror and mirror.use_mirror_vertex_groups and flipped in obj.vertex_groups
    return flipped if is_flipped else group
