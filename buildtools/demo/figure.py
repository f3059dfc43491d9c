"""A grid of snapshots of objects, laid out in the XY plane of a scene of its own."""

import colorsys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object
from mathutils import Euler, Matrix, Vector

from . import materials

CELL_PIXELS = 300
FILL = 0.9  # Of a cell, which is one unit wide.
LEFT_MARGIN, TOP_MARGIN = 0.45, 0.2
BONE_WIDTH = 0.009
MARKER_SCALE = 1.15
THREE_QUARTER_VIEW = Euler((1.35, 0, 1.0))


class Figure:
    def __init__(
        self, columns: int, rows: int, view: Euler = THREE_QUARTER_VIEW, has_row_labels: bool = True
    ) -> None:
        self.scene = bpy.data.scenes.new("Figure")
        self._left = LEFT_MARGIN * has_row_labels
        self._size = columns + self._left, rows + TOP_MARGIN
        self._turn = view.to_matrix().transposed().to_4x4()
        self._ink = materials.flat(0.01)

    def add_colors(self, column: int, row: int, obj: Object, attribute: str) -> Mesh:
        material = materials.shaded("ShaderNodeVertexColor", layer_name=attribute)
        return self._snapshot(obj, self._placement(column, row, obj), material).data

    def add_bare(self, column: int, row: int, obj: Object) -> None:
        material = materials.shaded("ShaderNodeObjectInfo")
        self._snapshot(obj, self._placement(column, row, obj), material).color = (0.6, 0.6, 0.6, 1)

    def add_weights(self, column: int, row: int, obj: Object, groups: Sequence[str]) -> None:
        """Each of `groups` in a hue of its own, blended by weight."""
        hues = {
            name: np.array(colorsys.hsv_to_rgb(0.382 * index % 1, 0.95, 0.95))
            for index, name in enumerate(groups)
        }
        mesh = self.add_colors(column, row, obj, "Weights")
        layer = mesh.color_attributes.new("Weights", "FLOAT_COLOR", "POINT")
        for vertex, item in zip(obj.data.vertices, layer.data, strict=True):
            parts = [
                each.weight * hues[obj.vertex_groups[each.group].name] for each in vertex.groups
            ]
            item.color = (*sum(parts, np.zeros(3)), 1)

    def add_texture(self, column: int, row: int, obj: Object) -> None:
        """The image of the object's own material, on its own UV map."""
        nodes = obj.material_slots[obj.data.polygons[0].material_index].material.node_tree.nodes
        image = next(node.image for node in nodes if node.type == "TEX_IMAGE")
        material = materials.shaded("ShaderNodeTexImage", image=image)
        self._snapshot(obj, self._placement(column, row, obj), material)

    def add_markers(self, column: int, row: int, obj: Object) -> None:
        placement = self._placement(column, row, obj)
        material = materials.shaded("ShaderNodeObjectInfo")
        for marker in obj.children:
            copy = self._snapshot(marker, placement, material)
            copy.color = marker.color
            copy.scale *= MARKER_SCALE
            if not self._is_behind(marker, obj):
                x, y = copy.location.x + 0.045, copy.location.y + 0.03
                self._text(str(marker.lbo_match_marker.number), x, y, 0.06)

    def add_character(
        self,
        column: int,
        row: int,
        meshes: Sequence[Object],
        size: float,
        rig: Object | None = None,
    ) -> None:
        """The meshes in their object colors, in a cell that is `size` wide, behind the bones."""
        low, high = self._bounds(meshes)
        placement = (
            Matrix.Translation((column, -row - FILL / 2, 0))
            @ Matrix.Scale(1 / size, 4)
            @ Matrix.Translation((-(low + high)[0] / 2, -low[1], -high[2]))
            @ self._turn
        )
        material = materials.shaded("ShaderNodeObjectInfo")
        for obj in meshes:
            self._snapshot(obj, placement, material).color = obj.color
        for bone in rig.pose.bones if rig else ():
            ends = [placement @ rig.matrix_world @ end for end in (bone.head, bone.tail)]
            self._bone(*(end.xy for end in ends))

    def label_column(self, column: int, text: str) -> None:
        self._text(text, column, 0.5 + TOP_MARGIN / 2)

    def label_row(self, row: int, text: str) -> None:
        self._text(text, -0.5 - LEFT_MARGIN / 2, -row)

    def render(self, path: Path) -> None:
        scene: Any = self.scene  # The stubs know neither Cycles nor the view transforms.
        width, height = self._size
        scene.camera = self._add(bpy.data.cameras.new("Figure"))
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", max(width, height)
        scene.camera.location = (width / 2 - 0.5 - self._left, 0.5 + TOP_MARGIN - height / 2, 9)
        backdrop = self._add(bpy.data.meshes.new("Backdrop"))
        backdrop.data.from_pydata([(-99, -99, -9), (99, -99, -9), (0, 99, -9)], [], [(0, 1, 2)])
        backdrop.data.materials.append(materials.flat(1.0))

        scene.render.engine = "CYCLES"
        scene.cycles.samples, scene.cycles.use_denoising = 8, False
        scene.view_settings.view_transform = "Standard"
        scene.render.dither_intensity = 0
        scene.render.resolution_x = round(CELL_PIXELS * width)
        scene.render.resolution_y = round(CELL_PIXELS * height)
        scene.render.filepath = str(path)
        bpy.ops.render.render(write_still=True, scene=scene.name)

    def _is_behind(self, marker: Object, obj: Object) -> bool:
        to_eye = self._turn.row[2].xyz
        start = marker.matrix_world.translation + 2 * MARKER_SCALE * marker.scale.x * to_eye
        to_local = obj.matrix_world.inverted()
        return obj.ray_cast(to_local @ start, to_local.to_3x3() @ to_eye)[0]

    def _placement(self, column: int, row: int, obj: Object) -> Matrix:
        """From the world to a cell, which `obj` then fills."""
        low, high = self._bounds([obj])
        return (
            Matrix.Translation((column, -row, 0))
            @ Matrix.Scale(FILL / (high - low)[:2].max(), 4)
            @ Matrix.Translation(-(low + high) / 2)
            @ self._turn
        )

    def _bounds(self, objects: Sequence[Object]) -> tuple[np.ndarray, np.ndarray]:
        """The corners of their box, as seen."""
        points = []
        for obj in objects:
            evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
            to_view = self._turn @ evaluated.matrix_world
            points += [to_view @ vertex.co for vertex in evaluated.data.vertices]
        return np.min(points, axis=0), np.max(points, axis=0)

    def _bone(self, head: Vector, tail: Vector) -> None:
        """A kite, as Blender's octahedron looks from the side."""
        along = tail - head
        across = min(0.16 * along.length, BONE_WIDTH) * along.orthogonal().normalized()
        corners = head, head + 0.2 * along + across, tail, head + 0.2 * along - across
        mesh = bpy.data.meshes.new("Bone")
        mesh.from_pydata([(corner.x, corner.y, 1) for corner in corners], [], [(0, 1, 2, 3)])
        mesh.materials.append(self._ink)
        self._add(mesh)

    def _snapshot(self, obj: Object, placement: Matrix, material: Material) -> Object:
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        copy = self._add(bpy.data.meshes.new_from_object(evaluated))
        copy.matrix_world = placement @ evaluated.matrix_world
        copy.data.materials.clear()
        copy.data.materials.append(material)
        return copy

    def _text(self, body: str, x: float, y: float, size: float = 0.09) -> None:
        text: Any = bpy.data.curves.new("Label", "FONT")
        text.body, text.size, text.align_x, text.align_y = body, size, "CENTER", "CENTER"
        text.materials.append(self._ink)
        self._add(text).location = (x, y, 2)

    def _add(self, data: Any) -> Object:
        obj = bpy.data.objects.new("Figure", data)
        self.scene.collection.objects.link(obj)
        return obj
