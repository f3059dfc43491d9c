"""What a mesh in a text file holds."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class TextMesh:
    """Every vertex of the file in its order, used or not, and the polygons on them.

    vertices (n, 3); corner_vertices (c,) from 0, face after face; face_sizes (f,).
    colors: (n, 4) sRGB and alpha from 0 to 1. uv: (c, 2).
    """

    vertices: Floats
    corner_vertices: Ints
    face_sizes: Ints
    colors: Floats | None = None
    uv: Floats | None = None


def full_scale(colors: Floats) -> int:
    """Files give channels from 0 to 1 or from 0 to 255, and do not say which."""
    return 255 if np.nanmax(colors) > 1.5 else 1


def vertex_colors(rows: list[list[float]]) -> Floats | None:
    """(n, 4) colors, if each vertex has three or four channels."""
    if not rows or any(len(row) not in (3, 4) for row in rows):
        return None
    colors = np.array([[*row, np.nan][:4] for row in rows])
    return np.nan_to_num(colors / full_scale(colors), nan=1)
