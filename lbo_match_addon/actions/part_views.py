"""Looking closely at the face or a hand, on either side of a match."""

from typing import NamedTuple, cast

import numpy as np
from bpy.types import Area, Object, SpaceView3D
from mathutils import Vector

from ...core.arrays import Ints, length
from ...core.geometry.triangles import area_vectors, used_vertices
from ..scene.character import Character
from ..scene.evaluated_shape import read_character
from ..scene.stored_match import load_match
from ..user_error import UserError

MARGIN = 1.5  # Of the part's radius: what the view takes in.
FILM_WIDTH = 72.0  # Blender's viewport has twice a camera's.
CLEAR_FRONT = 0.15  # The share of its area that a part shows to one side, if it has a front.


class PartView(NamedTuple):
    center: Vector
    radius: float
    front: Vector | None

    def show(self, area: Area) -> None:
        space = cast(SpaceView3D, area.spaces.active)
        view = space.region_3d
        if view.view_perspective == "CAMERA":
            view.view_perspective = "PERSP"
        if self.front:
            view.view_rotation = self.front.to_track_quat("Z", "Y")
        view.view_location = self.center
        view.view_distance = max(
            3 * MARGIN * self.radius * space.lens / FILM_WIDTH, 3 * space.clip_start
        )


def part_views(root: Object, part: str) -> dict[Character, PartView]:
    """For the source and the target, in that order. `part` is a name in `Match.parts`."""
    source, target, match = load_match(root)
    if part not in match.parts or match.vertex_part is None:
        raise UserError(f'The match of "{root.name}" has no {part} of its own. Choose another part')
    on_target = np.flatnonzero(match.vertex_part == list(match.parts).index(part))
    sides = (source, match.nearest_vertex[on_target]), (target, on_target)
    return {character: _view(character, vertices) for character, vertices in sides}


def _view(character: Character, vertices: Ints) -> PartView:
    mesh = read_character(character).own()
    points = mesh.vertices[vertices]
    center = np.quantile(points, (0.02, 0.98), axis=0).mean(axis=0)
    faces = mesh.faces[used_vertices(vertices, len(mesh.vertices))[mesh.faces].any(axis=1)]
    vectors = area_vectors(mesh.vertices, faces)
    has_front = length(vectors.sum(axis=0)) > CLEAR_FRONT * length(vectors).sum()
    front = Vector(vectors.sum(axis=0)) if has_front else None
    return PartView(Vector(center), float(np.quantile(length(points - center), 0.98)), front)
