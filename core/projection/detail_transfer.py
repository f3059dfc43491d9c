"""Detail transfer: what the working surface leaves out (detail, clothes, props) follows its fit."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, shortened
from ..geometry.closest import SurfaceLocator
from ..geometry.rotations import transformed
from ..geometry.triangles import interpolate
from ..shape.preparation import PreparedShape

# What stands further off the working surface, like a brim or a blade, could reach another limb.
FARTHEST_DETAIL = 0.015


@dataclass(frozen=True, eq=False)
class Carried:
    """The target's clean vertices, in the source's clean coordinates."""

    points: Floats  # (m, 3) close to the source's working surface
    overhang: Floats  # (m, 3) from there to where they would be at their own distance from it
    normals: Floats  # (m, 3) of the source's working surface
    frames: Floats  # (m, 3, 3) how each has been turned and stretched


def carry_detail(
    source: PreparedShape, target: PreparedShape, partners: Ints, moved: Floats, frames: Floats
) -> Carried:
    """Each working vertex of the target has `moved` (w, 3) to near one of the source's.

    That is its entry in `partners` (w,), and `frames` (w, 3, 3) is how it turned on the way.
    """
    surface, carry = source.surface, target.surface.carry
    locator = SurfaceLocator(surface.vertices, surface.faces)
    triangle, weights = locator.walk(moved, locator.face_toward(partners, moved))
    table = np.hstack([surface.vertices, source.descriptors.fine.normals])
    landed = carry(interpolate(table, surface.faces[triangle], weights))
    frames = carry(frames).astype(np.float32)
    detail = target.clean.vertices * target.surface.scale - carry(target.surface.vertices)
    detail = transformed(detail, frames)
    near = shortened(detail, FARTHEST_DETAIL)
    points = (landed[:, :3] + near) / surface.scale
    return Carried(points, (detail - near) / surface.scale, landed[:, 3:], frames)
