"""Put a map from a file on two characters."""

from pathlib import Path

import numpy as np

from ...core import Match, MatchFileError
from ...core.arrays import pair_keys
from ...core.files.archive import read_vertex_counts
from ..scene.character import Character, spot_pairs
from ..scene.stored_landmarks import add_landmarks
from ..transfer.rest_geometry import read_edges, read_rest
from ..user_error import UserError
from .match_objects import apply_matches

ROUGHNESS = 0.5  # Of the function's deviation. Between unrelated vertices it is about 1.1.
FEWEST_EDGES = 500  # On a coarser mesh no function is smooth.


def import_match(source: Character, target: Character, path: Path) -> None:
    try:
        _check_counts((source, target), read_vertex_counts(path, f"'{path.name}'"))
        match = Match.load(path)
    except MatchFileError as error:
        raise UserError(str(error)) from error
    except OSError as error:
        raise UserError(f'Cannot read "{path}": {error.strerror}') from error

    if not _lies_on_faces(match, source):
        raise UserError(f'The map was made for other faces than those of "{source.name}"')
    if not _is_smooth_on(match, target):
        raise UserError(f'The map was made for another vertex order than that of "{target.name}"')
    if len(match.landmarks):
        add_landmarks(source, target, spot_pairs(source, target, match.landmarks))
    apply_matches(source, [target], [match])


def _check_counts(characters: tuple[Character, Character], counts: tuple[int, int]) -> None:
    for character, expected in zip(characters, counts, strict=True):
        if character.vertex_count != expected:
            raise UserError(
                f'"{character.name}" has {character.vertex_count} vertices where the map has '
                f"{expected}. Choose the source and the target that it was made for"
            )


def _lies_on_faces(match: Match, source: Character) -> bool:
    """Each of the map's triangles is cut from the polygon that Blender has at its number."""
    mesh, count = read_rest(source), source.vertex_count
    if match.triangle.max() >= len(mesh.triangle_faces):
        return False
    present = pair_keys(mesh.corner_faces, mesh.corner_vertices, count)
    needed = pair_keys(mesh.triangle_faces[match.triangle, None], match.corners, count)
    return bool(np.isin(needed, present).all())


def _is_smooth_on(match: Match, target: Character) -> bool:
    """A map holds no target faces, but its first eigenfunction must vary little along edges."""
    tails, heads = read_edges(target).T
    if len(tails) < FEWEST_EDGES:
        return True
    values = match.eigenfunctions.unmatched_target_functions[:, 0]
    return bool(np.abs(values[tails] - values[heads]).mean() <= ROUGHNESS * values.std())
