"""A mesh of which only a half or a quarter is stored, as under a Mirror modifier."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, length
from ..geometry.rotations import transformed
from .carrier import Carrier
from .polygons import PolygonMesh


class Unfolded(NamedTuple):
    """A mesh followed by mirror images of parts of it, and where each element came from."""

    mesh: PolygonMesh
    vertices: Ints
    corners: Ints
    faces: Ints
    reflections: Floats  # (n, 3, 3) from the stored vertex's surroundings to this one's
    sides: Bools  # (n, mirrors) which mirrors have reflected each vertex
    # For each mirror, the image of each vertex and triangle that was there before it, or itself.
    vertex_images: tuple[Ints, ...]
    triangle_images: tuple[Ints, ...]


def unfold(mesh: PolygonMesh, mirrors: Sequence[Floats]) -> Unfolded:
    """Each of the `mirrors` (n, 4) in turn adds an image of all that is there.

    A stored vertex's row (normal, level) is the plane of the points p with p . normal = level, or
    zero throughout a piece that is not mirrored. An image lists each triangle's corners in the same
    order, so barycentric weights hold for both.
    """
    counts = len(mesh.vertices), len(mesh.corner_vertices), len(mesh.largest_triangles)
    vertices, corners, faces = (np.arange(count, dtype=np.int64) for count in counts)
    reflections, sides = np.tile(np.eye(3), (counts[0], 1, 1)), np.zeros((counts[0], 0), bool)
    whole = Unfolded(mesh, vertices, corners, faces, reflections, sides, (), ())
    for planes in mirrors:
        whole = _with_image(whole, planes[whole.vertices])
    return whole


def _with_image(part: Unfolded, planes: Floats) -> Unfolded:
    mesh, is_mirrored = part.mesh, length(planes) > 0
    vertices, image_vertex = _doubled(is_mirrored)
    corners, image_corner = _doubled(is_mirrored[mesh.corner_vertices])
    faces, image_face = _doubled(is_mirrored[mesh.triangles[mesh.largest_triangles, 0]])
    is_copied = is_mirrored[mesh.triangles[:, 0]]
    normals, levels = planes[is_mirrored, :3], planes[is_mirrored, 3:]
    reflections = np.eye(3) - 2 * normals[:, :, None] * normals[:, None, :]
    images = transformed(mesh.vertices[is_mirrored], reflections) + 2 * levels * normals
    image_corners = image_vertex[mesh.corner_vertices[corners[len(image_corner) :]]]
    whole = PolygonMesh(
        np.vstack([mesh.vertices, images]),
        np.concatenate([mesh.corner_vertices, image_corners]),
        np.vstack([mesh.triangle_corners, image_corner[mesh.triangle_corners[is_copied]]]),
        np.concatenate([mesh.triangle_faces, image_face[mesh.triangle_faces[is_copied]]]),
    )
    return Unfolded(
        whole,
        part.vertices[vertices],
        part.corners[corners],
        part.faces[faces],
        np.concatenate([part.reflections, part.reflections[is_mirrored] @ reflections]),
        np.column_stack([part.sides[vertices], np.arange(len(vertices)) >= len(is_mirrored)]),
        (*part.vertex_images, image_vertex),
        (*part.triangle_images, _doubled(is_copied)[1]),
    )


def _doubled(is_copied: Bools) -> tuple[Ints, Ints]:
    """The origin of each element and then of each copy; and each element's copy, or itself."""
    own = np.arange(len(is_copied), dtype=np.int64)
    copies = np.where(is_copied, len(own) + np.cumsum(is_copied) - 1, own)
    return np.concatenate([own, own[is_copied]]), copies


class UnfoldingCarrier(Carrier):
    """Takes data of the stored part, and gives each target vertex that of its own side.

    `sides` (n_t, mirrors) tells which mirrors have reflected each target vertex's triangle.
    """

    def __init__(
        self,
        source: Unfolded,
        sides: Bools,
        target: PolygonMesh,
        triangle: Ints,
        corners: Ints,
        barycentric: Floats,
        doubtful: Bools | None = None,
        grip: Floats | None = None,
    ) -> None:
        self.unfolded = source
        images = zip(sides.T, source.vertex_images, source.triangle_images, strict=False)
        for is_image, vertex_image, triangle_image in images:
            triangle = np.where(is_image, triangle_image[triangle], triangle)
            corners = np.where(is_image[:, None], vertex_image[corners], corners)
        super().__init__(source.mesh, target, triangle, corners, barycentric, doubtful, grip)

    @property
    def stored_vertices(self) -> Ints:
        return self.unfolded.vertices

    @property
    def stored_corners(self) -> Ints:
        return self.unfolded.corners

    @property
    def stored_faces(self) -> Ints:
        return self.unfolded.faces

    def source_edges(self, stored: Ints) -> Ints:
        for image in self.unfolded.vertex_images:
            stored = np.vstack([stored, image[stored]])
        return stored

    def vertex_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        return super().vertex_values(values[self.unfolded.vertices], blend=blend)

    def weights(self, table: sparse.csr_array, rows: Ints | None = None) -> sparse.csr_array:
        """The unfolded vertices have these `rows` of the table: by default their originals'."""
        return super().weights(table[self.unfolded.vertices if rows is None else rows])

    def on_source(self, offsets: Floats) -> Floats:
        return transformed(offsets[self.unfolded.vertices], self.unfolded.reflections)

    def face_values(self, values: np.ndarray) -> np.ndarray:
        return super().face_values(values[self.unfolded.faces])

    def corner_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        return super().corner_values(values[self.unfolded.corners], blend=blend)
