"""Mirror modifiers: the planes that they reflect in, and applying them."""

from collections import defaultdict
from typing import Any, NamedTuple

import bmesh
import bpy
import numpy as np
from bpy.types import MirrorModifier, Object
from mathutils import Matrix

from ...core.arrays import Floats, normalized
from .mesh_arrays import world_axes


class Mirror(NamedTuple):
    """One axis of a modifier."""

    modifier: MirrorModifier
    axis: int

    @property
    def obj(self) -> Any:
        return self.modifier.id_data

    @property
    def space(self) -> Object:
        return self.modifier.mirror_object or self.obj

    def plane(self) -> Floats:
        """(normal, level) of the world's points p with p . normal = level."""
        normal = normalized(np.linalg.pinv(world_axes(self.space))[:, self.axis])
        return np.append(normal, normal @ np.array(self.space.matrix_world.translation))

    def on_seam(self, vertices: Floats) -> Any:
        """For (n, 3) vertices in the object's space: they are merged with their images."""
        reflection = np.array(self.reflection()).T
        gaps = np.linalg.norm(vertices @ reflection[:3, :3] + reflection[3, :3] - vertices, axis=1)
        return self.modifier.use_mirror_merge & (gaps < self.modifier.merge_threshold)

    def reflection(self) -> Matrix:
        """In the object's space."""
        flip = Matrix.Diagonal([-1 if axis == self.axis else 1 for axis in range(4)])
        return self._to_object() @ flip @ self._to_object().inverted_safe()

    def image_of_group(self, name: str) -> str:
        """As Blender does, left and right change places only if the object has both."""
        flipped = bpy.utils.flip_name(name)
        is_flipped = self.modifier.use_mirror_vertex_groups and flipped in self.obj.vertex_groups
        return flipped if is_flipped else name

    def cutting_plane(self) -> tuple[Any, Any]:
        """A point in the object's space, and a normal toward the side that Bisect removes."""
        normal = self._to_object().inverted_safe()[self.axis].xyz
        is_flipped = self.modifier.use_bisect_flip_axis[self.axis]
        return self._to_object().translation, normal if is_flipped else -normal

    def _to_object(self) -> Matrix:
        return self.obj.matrix_world.inverted_safe() @ self.space.matrix_world


def mirrors(obj: Object) -> list[Mirror]:
    """In the order in which they act."""
    shown = (each for each in obj.modifiers if each.show_viewport)
    modifiers = (each for each in shown if isinstance(each, MirrorModifier))
    return [Mirror(each, axis) for each in modifiers for axis in range(3) if each.use_axis[axis]]


def apply_mirrors(obj: Object) -> None:
    """Blender's own operator refuses a mesh with shape keys."""
    if not (found := mirrors(obj)):
        return
    editable = bmesh.new()
    try:
        editable.from_mesh(obj.data)
        for mirror in found:
            _add_image(editable, mirror)
        editable.to_mesh(obj.data)
    finally:
        editable.free()
    for modifier in {mirror.modifier for mirror in found}:
        obj.modifiers.remove(modifier)


def _add_image(editable: Any, mirror: Mirror) -> None:
    def everything() -> list[Any]:
        return [*editable.verts, *editable.edges, *editable.faces]

    if mirror.modifier.use_bisect_axis[mirror.axis]:
        point, normal = mirror.cutting_plane()
        bmesh.ops.bisect_plane(
            editable,
            geom=everything(),
            dist=mirror.modifier.bisect_threshold,
            plane_co=point,
            plane_no=normal,
            clear_outer=True,
        )
    originals, faces = list(editable.verts), list(editable.faces)
    copies: Any = bmesh.ops.duplicate(editable, geom=everything())
    images = [copies["vert_map"][vertex] for vertex in originals]
    image_faces = [copies["face_map"][face] for face in faces]
    bmesh.ops.transform(editable, matrix=mirror.reflection(), verts=images, use_shapekey=True)
    bmesh.ops.reverse_faces(editable, faces=image_faces)
    _move_uvs(editable, mirror.modifier, image_faces)
    on_seam = mirror.on_seam(np.array([vertex.co for vertex in originals]).reshape(-1, 3))
    merged = {images[index]: originals[index] for index in np.flatnonzero(on_seam)}
    _swap_groups(editable, mirror, images, 1)
    _swap_groups(editable, mirror, list(merged.values()), 0.5)
    bmesh.ops.weld_verts(editable, targetmap=merged)


def _swap_groups(editable: Any, mirror: Mirror, vertices: list[Any], share: float) -> None:
    """Move that share of each weight to the other side's group."""
    groups, layer = mirror.obj.vertex_groups, editable.verts.layers.deform.active
    image = {group.index: groups[mirror.image_of_group(group.name)].index for group in groups}
    for vertex in vertices if layer else ():
        weights: defaultdict[int, float] = defaultdict(float)
        for group, weight in vertex[layer].items():
            weights[group] += (1 - share) * weight
            weights[image.get(group, group)] += share * weight
        vertex[layer].clear()
        for group in filter(weights.get, weights):
            vertex[layer][group] = weights[group]


def _move_uvs(editable: Any, modifier: MirrorModifier, faces: list[Any]) -> None:
    for layer in editable.loops.layers.uv.values():
        for uv in (corner[layer].uv for face in faces for corner in face.loops):
            tile = np.floor(uv) if modifier.use_mirror_udim else (0, 0)
            if modifier.use_mirror_u:
                uv.x = 2 * tile[0] + 1 - uv.x + modifier.mirror_offset_u
            if modifier.use_mirror_v:
                uv.y = 2 * tile[1] + 1 - uv.y + modifier.mirror_offset_v
            uv.x, uv.y = uv.x + modifier.offset_u, uv.y + modifier.offset_v
