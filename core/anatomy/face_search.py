"""Finding a face, in whatever direction it looks and whatever hangs in front of it."""

from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, bell, group_totals, length, normalized
from ..geometry.graphs import components
from ..geometry.raster import rasterize
from ..geometry.rotations import best_similarity
from ..geometry.triangles import marked_corners, vertex_areas, without_unused
from ..small_matrices import inv, svd
from ..surface.cleaning import CleanMesh
from .eye_sites import EyePair, Sites, eye_pairs, find_balls
from .front_view import DEEPEST, HALF_HEIGHT, HALF_WIDTH, PIXEL, FrontView, front_view, photograph
from .openings import Opening, trace_eye, trace_mouth

# In head coordinates.
SKULL, HEAD_RADIUS = np.array([0, -0.2, -1.1]), 3.2
FIRST_LOOK = 1.15  # To each side of the bridge: enough to check the eyes, and to level the face.
EYES = np.array([[0.5, 0, 0], [-0.5, 0, 0]])
EYE_WIDTHS, MOUTH_WIDTHS = (0.2, 0.9), (0.15, 1.7)
LOPSIDED = 0.08  # The mean distance between one eye's rim and the other's mirror image.
SKEW = 0.05  # The same for the heights of the skin.
GLANCE_PIXEL, GLANCE_PIXELS = 0.05, 14  # To each side of the bridge. Most sites need no more.
LEAST_NOSE = 0.05  # How much more the midline stands out below the eyes than above them.
BROW, JAW, CHEEK = (0.2, 0.5), (-1.1, -0.7), 0.25  # Heights, and a column beside the nose.
LEAN, MOST_PITCH = 0.12, 0.5  # The slope by which a level face's jaw stands out.
MOST_TRIED = 8
FIT_WITHIN, LEAST_SPREAD = 0.4, 0.1


class FaceSite(NamedTuple):
    """Head coordinates are `(clean vertices - origin) @ matrix`."""

    origin: Floats
    matrix: Floats
    vertices: Ints  # With `faces`, those of the mesh that the `view` has: the skin of the head.
    faces: Ints
    view: FrontView
    eyes: tuple[Opening, Opening] | None  # The left one first.
    mouth: Opening | None


def find_face(mesh: CleanMesh) -> FaceSite | None:
    """Two like eyes and a mouth, or else two eyeballs behind their lids."""
    balls, without_mouth = find_balls(mesh), None
    for pair in islice(eye_pairs(mesh, balls), MOST_TRIED):
        site = _tried(mesh, balls, pair)
        if site and site.mouth:
            return site
        if site and pair.are_balls and _are_sunken(site):
            without_mouth = without_mouth or site
    return without_mouth


def face_at(mesh: CleanMesh, vertices: Ints, places: Floats) -> FaceSite | None:
    """With whichever openings it has, where a map puts `vertices` (k,) at `places` (k, 3).

    Those are in the head coordinates of another face.
    """
    points = mesh.vertices[vertices]
    if len(points) < 3 or min(_spread(points), _spread(places)) < LEAST_SPREAD:
        return None
    weights = vertex_areas(mesh.vertices, mesh.faces)[vertices] + 1e-12
    matrix, shift = best_similarity(points, places, weights)
    for _ in range(2):  # Hair that hangs before the face lands on it too.
        trust = bell(length(points @ matrix + shift - places), FIT_WITHIN)
        matrix, shift = best_similarity(points, places, weights * trust)
    skin = int(group_totals(mesh.piece[vertices].clip(0), weights * trust).argmax())
    if np.average(trust, weights=weights) < 0.5:
        return None
    origin = -shift @ inv(matrix)
    vertices, faces, view = _viewed(mesh, find_balls(mesh), origin, matrix, skin)
    if not view.is_skin[HALF_WIDTH, HALF_HEIGHT]:
        return None
    return FaceSite(origin, matrix, vertices, faces, view, _eyes(view, EYE_WIDTHS[0]), _mouth(view))


def nose_relief(view: FrontView) -> float:
    """Positive if it is below the eyes: there the midline stands out most from the cheeks."""
    columns, rows = round(0.3 / PIXEL), round(0.8 / PIXEL)
    heights = view.positions[HALF_WIDTH - columns : HALF_WIDTH + columns + 1, :, 2]
    heights = heights[:, HALF_HEIGHT - rows : HALF_HEIGHT + rows + 1]
    relief = heights[len(heights) // 2] - np.maximum(heights[0], heights[-1])
    below, _, above = np.array_split(relief, [len(relief) * 3 // 8, len(relief) * 5 // 8])
    return float(np.quantile(below, 0.8) - np.quantile(above, 0.8))


def _spread(points: Floats) -> float:
    """Across their longest axis, over that along it."""
    scales = svd(points - points.mean(axis=0), compute_uv=False)
    return float(scales[1] / (scales[0] + 1e-30))


def _tried(mesh: CleanMesh, balls: Sites, pair: EyePair) -> FaceSite | None:
    apart = pair.centers[0] - pair.centers[1]
    across, span = normalized(apart), float(length(apart))
    matrix = np.column_stack([across, np.cross(pair.forward, across), pair.forward]) / span
    origin, radius = pair.centers.mean(axis=0), pair.radius / span
    points = (mesh.vertices - origin) @ matrix
    faces = _head_faces(mesh, points, pair.skin, FIRST_LOOK)
    if not _is_symmetric(points, mesh.faces.take(faces, axis=0)):
        return None
    vertices, faces, view = _viewed(mesh, balls, origin, matrix, pair.skin, faces)
    for _ in range(2):  # Seen from below, a heavy brow passes for a nose.
        if nose_relief(view) < 0:
            view, matrix = view.upside_down(), matrix * (-1, -1, 1)
        if not all(trace_eye(view, center, radius) for center in EYES):
            return None
        matrix = matrix @ _leveling(view)
        vertices, faces, view = _viewed(mesh, balls, origin, matrix, pair.skin)
        if nose_relief(view) > 0:
            break
    eyes = _eyes(view, radius)
    return FaceSite(origin, matrix, vertices, faces, view, eyes, _mouth(view)) if eyes else None


def _viewed(
    mesh: CleanMesh,
    balls: Sites,
    origin: Floats,
    matrix: Floats,
    skin: int,
    own: Ints | None = None,
) -> tuple[Ints, Ints, FrontView]:
    """The head's vertices, its `own` faces, and their view."""
    points = (mesh.vertices - origin) @ matrix
    gaps = length(((balls.centers - origin) @ matrix)[:, None] - EYES).min(axis=1)
    in_sockets = balls.piece[(gaps < EYE_WIDTHS[0]) & (balls.piece != skin)]
    heights = None
    if len(in_sockets):
        heights = photograph(points, mesh.faces[np.isin(mesh.face_piece, in_sockets)]).height
    own = _head_faces(mesh, points, skin) if own is None else own
    vertices, faces = without_unused(mesh.faces.take(own, axis=0), len(points))
    return vertices, own, front_view(points.take(vertices, axis=0), faces, heights)


def _head_faces(mesh: CleanMesh, points: Floats, skin: int, reach: float = np.inf) -> Ints:
    """Those of the `skin` that join the bridge within the head. A hand at the chin does not.

    Seen from the front, they are within `reach` to each side.
    """
    is_near = (length(points - SKULL) < HEAD_RADIUS) & (mesh.piece == skin)
    is_near &= np.maximum(*np.abs(points.T[:2])) < reach
    near = np.flatnonzero(marked_corners(is_near, mesh.faces))
    if len(near) == 0:
        return near
    faces = mesh.faces.take(near, axis=0)
    part = components(faces, len(points))[faces[:, 0]]
    return near[part == part[length(points)[faces[:, 0]].argmin()]]


def _leveling(view: FrontView) -> Floats:
    """The turn about X that sets the brow above the jaw, so that all faces are seen alike."""
    heights = view.positions[HALF_WIDTH + round(CHEEK / PIXEL), :, 2]
    brow, jaw = (
        heights[HALF_HEIGHT + np.arange(*np.divide(each, PIXEL), dtype=int)] for each in (BROW, JAW)
    )
    slope = (np.median(brow) - np.median(jaw)) / (np.mean(BROW) - np.mean(JAW))
    pitch = np.arctan(slope + LEAN).clip(-MOST_PITCH, MOST_PITCH)
    return Rotation.from_rotvec([pitch, 0, 0]).as_matrix()


def _is_symmetric(points: Floats, faces: Ints) -> bool:
    """Whether the skin around the eyes is, in a coarse picture. It must have a bridge."""
    pixels = points / (GLANCE_PIXEL, GLANCE_PIXEL, 1) + (GLANCE_PIXELS, GLANCE_PIXELS, 0)
    side = 2 * GLANCE_PIXELS + 1
    heights = rasterize(pixels, faces, side, side).height.clip(DEEPEST)
    has_bridge = heights[GLANCE_PIXELS, GLANCE_PIXELS] > DEEPEST
    return bool(has_bridge and np.median(np.abs(heights - heights[::-1])) < SKEW)


def _eyes(view: FrontView, radius: float) -> tuple[Opening, Opening] | None:
    left, right = (trace_eye(view, center, radius) for center in EYES)
    if not (left and right and _is_within(view, left, EYE_WIDTHS)):
        return None
    image = right.rims(view.points)[:, ::-1] * (-1, 1, 1)
    return (left, right) if length(left.rims(view.points) - image).mean() < LOPSIDED else None


def _mouth(view: FrontView) -> Opening | None:
    mouth = trace_mouth(view)
    return mouth if mouth and _is_within(view, mouth, MOUTH_WIDTHS) else None


def _is_within(view: FrontView, opening: Opening, widths: tuple[float, float]) -> bool:
    return bool(widths[0] < np.ptp(opening.upper.of(view.points)[:, 0]) < widths[1])


def _are_sunken(site: FaceSite) -> bool:
    """Whether the eyes lie mostly behind the skin, beside a nose. Buttons and studs do not."""
    assert site.eyes
    middles = site.eyes[0].rims(site.view.points)[:, :, 2].mean()
    return bool(middles > EYE_WIDTHS[0] / 4 and nose_relief(site.view) > LEAST_NOSE)
