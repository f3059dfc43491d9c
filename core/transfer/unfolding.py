"""A source of which only one half is stored, as under a Mirror modifier."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..geometry.rotations import transformed
from ..result import Match
from .carrier import Carrier
from .polygons import PolygonMesh


class Unfolded(NamedTuple):
    """A mesh followed by a mirror image of part of it, and where each element came from."""

    mesh: PolygonMesh
    vertices: Ints
    corners: Ints
    faces: Ints
    image_vertex: Ints  # (n,) for each stored vertex its image, or else itself
    image_triangle: Ints  # (t,) the same
    reflections: Floats  # (images, 3, 3)


def unfold(mesh: PolygonMesh, is_mirrored: Bools, normals: Floats, levels: Floats) -> Unfolded:
    """Add an image of the whole pieces that `is_mirrored` (n,) marks.

    Each vertex's mirror is the plane of the points p with p . `normals` (n, 3) = `levels` (n,).
    An image lists each triangle's corners in the same order, so barycentric weights hold for both.
    """
    vertices, image_vertex = _doubled(is_mirrored)
    corners, image_corner = _doubled(is_mirrored[mesh.corner_vertices])
    faces, image_face = _doubled(is_mirrored[mesh.triangles[mesh.largest_triangles, 0]])
    is_copied = is_mirrored[mesh.triangles[:, 0]]
    normals, levels = normals[is_mirrored], levels[is_mirrored]
    reflections = np.eye(3) - 2 * normals[:, :, None] * normals[:, None, :]
    images = transformed(mesh.vertices[is_mirrored], reflections) + 2 * levels[:, None] * normals
    image_corners = image_vertex[mesh.corner_vertices[corners[len(image_corner) :]]]
    whole = PolygonMesh(
        np.vstack([mesh.vertices, images]),
        np.concatenate([mesh.corner_vertices, image_corners]),
        np.vstack([mesh.triangle_corners, image_corner[mesh.triangle_corners[is_copied]]]),
        np.concatenate([mesh.triangle_faces, image_face[mesh.triangle_faces[is_copied]]]),
    )
    return Unfolded(
        whole, vertices, corners, faces, image_vertex, _doubled(is_copied)[1], reflections
    )


def _doubled(is_copied: Bools) -> tuple[Ints, Ints]:
    """The origin of each element and then of each copy; and each element's copy, or itself."""
    own = np.arange(len(is_copied), dtype=np.int64)
    copies = np.where(is_copied, len(own) + np.cumsum(is_copied) - 1, own)
    return np.concatenate([own, own[is_copied]]), copies


class UnfoldingCarrier(Carrier):
    """Takes data of the stored half, and gives each target vertex that of its own side."""

    def __init__(
        self,
        source: Unfolded,
        target: PolygonMesh,
        match: Match,
        doubtful: Bools | None = None,
        is_worn: bool = False,
    ) -> None:
        assert match.on_mirror_image is not None
        self.unfolded, is_image = source, match.on_mirror_image
        triangle = np.where(is_image, source.image_triangle[match.triangle], match.triangle)
        corners = np.where(is_image[:, None], source.image_vertex[match.corners], match.corners)
        super().__init__(
            source.mesh, target, triangle, corners, match.barycentric, doubtful, is_worn
        )

    @property
    def stored_vertices(self) -> Ints:
        return self.unfolded.vertices

    def source_edges(self, stored: Ints) -> Ints:
        return np.vstack([stored, self.unfolded.image_vertex[stored]])

    def vertex_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        return super().vertex_values(values[self.unfolded.vertices], blend=blend)

    def weights(
        self, table: sparse.csr_array, image_table: sparse.csr_array | None = None
    ) -> sparse.csr_array:
        """The mirror image has the weights of `image_table`, if that is given."""
        images = (table if image_table is None else image_table)[self._originals]
        return super().weights(sparse.vstack([table, images], format="csr"))

    def offsets(self, offsets: Floats) -> Floats:
        images = transformed(offsets[self._originals], self.unfolded.reflections)
        return super().offsets(np.vstack([offsets, images]))

    def face_values(self, values: np.ndarray) -> np.ndarray:
        return super().face_values(values[self.unfolded.faces])

    def corner_values(self, values: np.ndarray, *, blend: bool = True) -> np.ndarray:
        return super().corner_values(values[self.unfolded.corners], blend=blend)

    @property
    def _originals(self) -> Ints:
        return self.unfolded.vertices[len(self.unfolded.image_vertex) :]
