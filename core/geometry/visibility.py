"""Which points of a mesh can be seen from outside, by depth buffers."""

import numpy as np

from ..arrays import Bools, Floats, Ints, dot, normalized
from ..small_matrices import svd
from .raster import rasterize
from .triangles import area_vectors

# Through a cube's faces and corners, and a little off, so as to graze no wall of a model.
_CUBE = np.array(list(np.ndindex(3, 3, 3))) - 1
VIEWS = normalized(_CUBE[np.abs(_CUBE).sum(axis=1) % 2 == 1] + (0.05, 0.03, 0.08))
PIXELS = 320
SLACK = 0.2  # In pixels, how far under the face on top a point still shows.
STEEPEST = 4  # And how far behind it, along the view.
FEWEST_VIEWS = 2  # One alone may look in through an eye or a mouth.


def are_hidden(vertices: Floats, faces: Ints, points: Floats, fronts: Floats) -> Bools:
    """(m,) for `points` (m, 3) on the mesh, with their outward normals.

    Only their fronts count, since an open neck shows a mouth from behind.
    """
    normals, seen = normalized(area_vectors(vertices, faces)), np.zeros(len(points), int)
    pixel = float(np.ptp(vertices, axis=0).max()) / PIXELS
    for view in VIEWS:
        frame = np.vstack([svd(view[None])[2][1:], view]).T / pixel
        low = (points @ frame).min(axis=0)
        places = np.rint(points @ frame - low)[:, :2].astype(np.int64)
        raster = rasterize(vertices @ frame - low, faces, *(places.max(axis=0) + 1))
        top, heights = (each[places[:, 0], places[:, 1]] for each in (raster.face, raster.height))
        # A pixel is coarser than a lid is thick, so the face's own plane decides.
        depths = dot(vertices[faces[top, 0]] - points, normals[top]) * np.sign(normals[top] @ view)
        is_near = heights - (points @ frame - low)[:, 2] < STEEPEST
        seen += (fronts @ view > 0) & ((top < 0) | (is_near & (depths < SLACK * pixel)))
    return seen < FEWEST_VIEWS
