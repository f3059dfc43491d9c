"""A private, repaired copy of a mesh at full resolution."""

from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from ..arrays import Bools, Floats, Ints, group_totals, length
from ..errors import MeshError
from ..findings import Code, Finding
from ..geometry.graphs import components, representatives
from ..geometry.sampling import curve_order, even_picks
from ..geometry.triangles import edges_and_face_counts, face_areas, sum_at_vertices, used_vertices
from ..mesh import Mesh
from .ground import find_ground
from .welding import (
    WELD_DISTANCE,
    distinct_faces,
    gap_pairs,
    meet_head_on,
    proper_faces,
    seam_pairs,
)
from .winding import inward_faces

STRAY = -1  # The piece of a vertex without faces.
SMALL_PIECE = 0.02  # Of the largest piece's area: eyes, teeth, buttons.
GAP_DISTANCE = 0.008  # Borders of two parts this close (1 cm on a person) are one seam.
SOLE_SHARE = 0.05  # A part with no more of its area in the ground only stands on it.
NO_AREA_BELOW = 1e-12  # Of the squared extent: what rounding leaves of points on a line.
FLAT_BELOW = 1e-9  # Of the mean face's area.
CENTER_SAMPLES = 101
FARTHEST_STRAY = 1e6  # Strays are pulled in to here, so that squared distances stay finite.


@dataclass(frozen=True, eq=False)
class CleanMesh:
    """A mesh welded, wound outward, centered and scaled to unit area, not counting its ground.

    Vertices and faces are sorted in space. That makes later steps independent of the input's
    numbering, and much faster on large meshes.
    """

    vertices: Floats  # (m, 3): (input - center) / size
    faces: Ints  # (g, 3)
    piece: Ints  # (m,) the connected piece, from 0 for the largest; or STRAY
    is_ground: Bools  # (m,) a floor or a stand, which is cut off into pieces of its own
    vertex_of_input: Ints  # (n,) the vertex that stands for each input vertex
    input_vertex: Ints  # (m,) the input vertex that each vertex came from
    input_face: Ints  # (g,) the input face that each face came from
    reversed: Bools  # (g,) whether its corners run backward against that face's
    center: Floats
    size: float
    repairs: list[Finding]

    @property
    def face_piece(self) -> Ints:
        return self.piece[self.faces[:, 0]]

    @property
    def piece_areas(self) -> Floats:
        return group_totals(self.face_piece, face_areas(self.vertices, self.faces))

    def to_clean(self, points: Floats) -> Floats:
        """`points` (n, 3) from the input's coordinates to these."""
        with np.errstate(over="ignore"):
            return ((points - self.center) / self.size).clip(-FARTHEST_STRAY, FARTHEST_STRAY)

    def on_input(self, face: Ints, barycentric: Floats) -> tuple[Ints, Floats]:
        """The same points as input triangles and weights."""
        weights = np.where(self.reversed[face, None], barycentric[:, ::-1], barycentric)
        return self.input_face[face], weights


def clean(
    mesh: Mesh, name: str, *, bridge_gaps: bool = True, is_upright: bool = False
) -> CleanMesh:
    """Repair a checked mesh; `name` is what an error calls it.

    If it `is_upright`, with Z up, only what lies at its bottom can be ground.
    """
    vertices, areas, center, size = _normalized(mesh, name)
    repairs = _Repairs(vertices, mesh.faces, areas)
    vertices, areas = repairs.vertices, repairs.areas  # Frees the unsorted ones.
    repairs.drop_doubled_faces()
    repairs.close_seams_and_gaps(bridge_gaps)
    if len(repairs.faces) == 0:
        raise _no_area(name)
    is_ground = repairs.cut_off_ground(is_upright)
    repairs.wind_outward()
    piece = repairs.number_pieces()
    kept = repairs.vertex_of_input[repairs.sorted_inputs] == np.arange(len(vertices))
    new_index = np.cumsum(kept) - 1
    scale = float(1 - repairs.areas @ is_ground[repairs.faces[:, 0]]) ** 0.5
    return CleanMesh(
        vertices=repairs.vertices[kept] / scale,
        faces=new_index[repairs.faces],
        piece=piece[kept],
        is_ground=is_ground[kept],
        vertex_of_input=new_index[repairs.vertex_of_input],
        input_vertex=repairs.sorted_inputs[kept],
        input_face=repairs.input_face,
        reversed=repairs.reversed,
        center=center,
        size=size * scale,
        repairs=repairs.notes,
    )


def _normalized(mesh: Mesh, name: str) -> tuple[Floats, Floats, Floats, float]:
    """Vertices centered and scaled to unit area, their face areas, the center and the scale."""
    used = used_vertices(mesh.faces, len(mesh.vertices))
    coordinates = np.ascontiguousarray(mesh.vertices[used].T)
    low, high = coordinates.min(axis=1) / 2, coordinates.max(axis=1) / 2
    center, extent = low + high, float((high - low).max())
    if extent == 0:
        raise _no_area(name)
    with np.errstate(over="ignore"):
        vertices = ((mesh.vertices - center) / extent).clip(-FARTHEST_STRAY, FARTHEST_STRAY)
    areas = face_areas(vertices, mesh.faces)
    total = float(areas.sum())
    if total < NO_AREA_BELOW:
        raise _no_area(name)
    # Later steps use single precision, so the origin must be in the bulk, whatever lies far off.
    samples = vertices[mesh.faces[even_picks(areas, CENTER_SAMPLES), 0]]
    bulk = samples[length(samples - np.median(samples, axis=0)).argmin()]
    scale = total**0.5
    return (vertices - bulk) / scale, areas / total, center + bulk * extent, extent * scale


def _no_area(name: str) -> MeshError:
    return MeshError(
        f"The {name} has no area: all its faces are collapsed to lines or points. "
        "Check for a scale of zero."
    )


class _Repairs:
    """The mesh while it is being repaired. Vertices keep their sorted numbers throughout."""

    def __init__(self, vertices: Floats, faces: Ints, areas: Floats) -> None:
        weights = sum_at_vertices(areas, faces, len(vertices))
        self.sorted_inputs = curve_order(vertices, weights)
        self.vertices = vertices.take(self.sorted_inputs, axis=0)
        self.vertex_of_input: Ints = np.empty(len(vertices), np.int64)
        self.vertex_of_input[self.sorted_inputs] = np.arange(len(vertices))
        a, b, c = (renumbered := self.vertex_of_input[faces]).T
        low = np.minimum(np.minimum(a, b), c)
        self.input_face: Ints = np.argsort(low * (3 * len(vertices)) + a + b + c, kind="stable")
        self.faces: Ints = renumbered.take(self.input_face, axis=0)
        self.areas = areas[self.input_face]
        self.notes: list[Finding] = []

    def drop_doubled_faces(self) -> None:
        proper = int(proper_faces(self.faces).sum())
        flat = np.count_nonzero(self.areas < FLAT_BELOW * self.areas.mean())
        self._keep(distinct_faces(self.vertices, self.faces))
        self._note(proper - len(self.faces), Code.DOUBLED_FACES)
        self._note(flat, Code.FLAT_FACES)

    def close_seams_and_gaps(self, bridge_gaps: bool) -> None:
        border = self._survey_edges()
        used = used_vertices(self.faces, len(self.vertices))
        if self._merge(seam_pairs(self.vertices, self.faces, border, WELD_DISTANCE)):
            welded = used.sum() - len(np.unique(self.faces))
            self._note(welded, Code.SEAMS)
            self._keep(distinct_faces(self.vertices, self.faces))
            border = self._survey_edges()
        self.part = components(self.faces, len(self.vertices))
        if bridge_gaps and len(border):
            part_areas = group_totals(self.part[self.faces[:, 0]], self.areas)
            border = border[part_areas[self.part[border[:, 0]]] >= SMALL_PIECE * part_areas.max()]
            pairs = gap_pairs(self.vertices, border, self.part, GAP_DISTANCE)
            if self._merge(pairs[meet_head_on(self.vertices, self.faces, self.part, pairs)]):
                self.notes.append(Finding(Code.GAPS))
                self.part = components(self.faces, len(self.vertices))
                self._survey_edges()
        self._note(self.open_edges, Code.BORDERS)
        self._note(self.crowded_edges, Code.CROWDED_EDGES)

    def cut_off_ground(self, is_upright: bool) -> Bools:
        is_ground = find_ground(self.vertices, self.faces, self.areas / self.areas.sum())
        if is_upright and is_ground.any() and not is_ground.all():  # A wing is flat, too.
            heights = self.vertices[:, 2]
            is_ground &= np.median(heights[is_ground]) < np.quantile(heights[~is_ground], 0.02)
        if is_ground.any():
            first = self.faces[:, 0]
            excess = self.areas * (is_ground[first] - SOLE_SHARE)
            is_ground &= (group_totals(self.part[first], excess, len(self.part)) > 0)[self.part]
            edges = self.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
            self.part = components(edges[np.equal(*is_ground[edges].T)], len(is_ground))
            self.notes.append(Finding(Code.GROUND))
        return is_ground

    def wind_outward(self) -> None:
        self.reversed = inward_faces(self.vertices, self.faces, self.part)
        self.faces[self.reversed] = self.faces[self.reversed, ::-1]
        flipped = int(self.reversed.sum())
        self._note(flipped, Code.INWARD_FACES)

    def number_pieces(self) -> Ints:
        """The values of `CleanMesh.piece`."""
        areas = group_totals(self.part[self.faces[:, 0]], self.areas, self.part.max() + 1)
        has_faces = np.bincount(self.part[self.faces[:, 0]], minlength=len(areas)) > 0
        rank = np.argsort(np.lexsort((-areas, ~has_faces)))
        piece = np.where(has_faces, rank, STRAY)[self.part]
        strays = np.count_nonzero(piece[self.vertex_of_input] == STRAY)
        self._note(strays, Code.STRAY_VERTICES)
        return piece

    def _survey_edges(self) -> Ints:
        """Count the irregular edges, and return the open ones."""
        edges, face_counts = edges_and_face_counts(self.faces)
        self.open_edges = np.count_nonzero(face_counts == 1)
        self.crowded_edges = np.count_nonzero(face_counts > 2)
        return edges[face_counts == 1]

    def _merge(self, pairs: Ints) -> bool:
        """Join the vertices in `pairs` (p, 2); return whether there were any."""
        if (pairs[:, 0] == pairs[:, 1]).all():
            return False
        stand_in = representatives(pairs, len(self.vertices))
        self.vertex_of_input, self.faces = stand_in[self.vertex_of_input], stand_in[self.faces]
        self._keep(np.flatnonzero(proper_faces(self.faces)))
        return True

    def _keep(self, faces: Ints) -> None:
        if len(faces) < len(self.faces):
            self.faces, self.areas = self.faces[faces], self.areas[faces]
            self.input_face = self.input_face[faces]

    def _note(self, count: SupportsInt, code: Code) -> None:
        if int(count):
            self.notes.append(Finding(code, value=int(count)))
