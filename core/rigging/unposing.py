"""Moving skin with its bones by dual quaternions, which keep a bent joint's volume."""

import numpy as np
from scipy import sparse
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints, length
from .bones import affine


def rigid_blend(matrices: Floats, parents: Ints, weights: sparse.csr_array) -> Floats:
    """(n, 4, 4) rigid motions of vertices with (n, s) `weights`, from the bones' (s, 4, 4)."""
    real = Rotation.from_matrix(matrices[:, :3, :3].swapaxes(1, 2)).as_quat()
    for bone in np.flatnonzero(parents >= 0):  # Neighbors must blend the short way round.
        real[bone] *= np.copysign(1, real[bone] @ real[parents[bone]])
    shift, axis, scalar = matrices[:, 3, :3], real[:, :3], real[:, 3:]
    dual = np.column_stack([scalar * shift + np.cross(shift, axis), -(shift * axis).sum(axis=1)])

    real, dual = weights @ real, weights @ dual
    norm = length(real)[:, None]
    real, dual = real / norm, dual / norm
    shift = real[:, 3:] * dual[:, :3] - dual[:, 3:] * real[:, :3]
    shift += np.cross(real[:, :3], dual[:, :3])
    return affine(Rotation.from_quat(real).as_matrix().swapaxes(1, 2), shift)
