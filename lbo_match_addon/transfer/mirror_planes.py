"""What Mirror modifiers make of a character's geometry and its groups."""

import bpy
import numpy as np
from scipy import sparse

from ...core.arrays import Floats
from ...core.transfer.carrier import Carrier
from ...core.transfer.garments import GarmentFill
from ...core.transfer.polygons import PolygonMesh
from ...core.transfer.unfolding import Unfolded, UnfoldingCarrier, unfold
from ..scene.character import Character
from ..scene.mesh_arrays import read_positions
from ..scene.mirroring import mirrors
from ..scene.skinning import by_name, group_names, read_character_weights


def unfolded(source: Character, rest: PolygonMesh) -> Unfolded | None:
    """The `rest` mesh with the images of each mirrored member."""
    planes: list[Floats] = []
    for member, span in source.spans().items():
        for number, mirror in enumerate(mirrors(member)):
            if number == len(planes):
                planes.append(np.zeros((len(rest.vertices), 4)))
            planes[number][span] = mirror.plane()
    return unfold(rest, planes) if planes else None


def carry_weights(carrier: Carrier, source: Character, names: list[str]) -> sparse.csr_array:
    """(n_t, len(names)). On a mirror image, left and right groups change places as they show."""
    if not isinstance(carrier, UnfoldingCarrier):
        return carrier.weights(read_character_weights(source, names))
    every, whole = group_names(source), carrier.unfolded
    table = read_character_weights(source, every)
    swapped, swaps = [], np.zeros((source.vertex_count, whole.sides.shape[1]), bool)
    for member, span in source.spans().items():
        images = every
        for number, mirror in enumerate(mirrors(member)):
            if mirror.modifier.use_mirror_vertex_groups:
                swaps[span, number], images = True, list(map(mirror.image_of_group, every))
        swapped.append(table[span] @ by_name(images, names))
    is_swapped = np.logical_xor.reduce(whole.sides & swaps[whole.vertices], axis=1)
    both = sparse.vstack([table @ by_name(every, names), *swapped], format="csr")
    return carrier.weights(both, whole.vertices + source.vertex_count * is_swapped)


def blended_across_seams(
    carrier: Carrier, target: Character, names: list[str], weights: sparse.csr_array
) -> sparse.csr_array:
    """Half a skirt under a Mirror modifier must blend toward the leg that its image follows."""
    halves = {member: span for member, span in target.spans().items() if mirrors(member)}
    if not halves or not isinstance(carrier.fill, GarmentFill):
        return weights
    on_seam = np.zeros(target.vertex_count, bool)
    for member, span in halves.items():
        if (mirror := mirrors(member)[0]).modifier.use_mirror_vertex_groups:
            on_seam[span] = mirror.on_seam(read_positions(member.data))
    return carrier.fill.across_seam(weights, on_seam, weights @ side_swap(names))


def side_swap(names: list[str]) -> sparse.csr_array:
    """Swaps the columns of left and right groups, where both are among the `names`."""
    flipped = map(bpy.utils.flip_name, names)
    images = [image if image in names else name for name, image in zip(names, flipped, strict=True)]
    return by_name(images, names)
