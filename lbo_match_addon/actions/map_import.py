"""Put a map from a file on two objects."""

from pathlib import Path

import numpy as np
from bpy.types import Mesh, Object

from ...core import Match, MatchFileError
from ..scene.mesh_arrays import read_array, read_corner_vertices
from ..scene.stored_landmarks import add_landmarks
from ..user_error import UserError
from .match_objects import apply_matches

ROUGHNESS = 0.5  # Of the function's deviation. Between unrelated vertices it is about 1.1.
FEWEST_EDGES = 500  # On a coarser mesh no function is smooth.


def import_match(source: Object, target: Object, path: Path) -> None:
    try:
        match = Match.load(path)
    except MatchFileError as error:
        raise UserError(str(error)) from error
    except OSError as error:
        raise UserError(f'Cannot read "{path}": {error.strerror}') from error

    for obj, expected in (source, match.source_vertex_count), (target, len(match.triangle)):
        if len(obj.data.vertices) != expected:
            raise UserError(
                f'"{obj.name}" has {len(obj.data.vertices)} vertices where the map has {expected}. '
                "Choose the source and the target that it was made for"
            )
    if not _lies_on_faces(match, source.data):
        raise UserError(f'The map was made for other faces than those of "{source.name}"')
    if not _is_smooth_on(match, target.data):
        raise UserError(f'The map was made for another vertex order than that of "{target.name}"')
    if len(match.landmarks):
        add_landmarks(source, target, match.landmarks.tolist())
    apply_matches(source, [target], [match])


def _lies_on_faces(match: Match, mesh: Mesh) -> bool:
    """Each of the map's triangles is cut from the polygon that Blender has at its number."""
    triangle_polygons = read_array(mesh.loop_triangle_polygons, "value", np.uint32).astype(np.int64)
    if match.triangle.max() >= len(triangle_polygons):
        return False
    sizes = read_array(mesh.polygons, "loop_total", np.uint32)
    corner_polygons = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    count = len(mesh.vertices)
    present = corner_polygons * count + read_corner_vertices(mesh)
    needed = triangle_polygons[match.triangle, None] * count + match.corners
    return bool(np.isin(needed, present).all())


def _is_smooth_on(match: Match, mesh: Mesh) -> bool:
    """A map holds no target faces, but its first eigenfunction must vary little along edges."""
    if len(mesh.edges) < FEWEST_EDGES:
        return True
    values = match.eigenfunctions.unmatched_target_functions[:, 0]
    tails, heads = read_array(mesh.edges, "vertices", np.int32, 2).T
    return bool(np.abs(values[tails] - values[heads]).mean() <= ROUGHNESS * values.std())
