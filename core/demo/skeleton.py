"""Bones and poses of a generated character. As in Blender, Z is up, the front -Y, the left +X."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats, Ints

Point = tuple[float, float, float]
Bone = tuple[str, str | None, Point, Point]  # Name, parent, head and tail.
# Each bone's turn about its head, as XYZ Euler angles in degrees on the rest pose's world axes.
Pose = Mapping[str, Point]


@dataclass(frozen=True)
class Skeleton:
    """Bones at rest: `parents` (b,), -1 for the root; `heads` and `tails` (b, 3)."""

    names: tuple[str, ...]
    parents: Ints
    heads: Floats
    tails: Floats
    poses: Mapping[str, Pose]

    def pose_matrices(self, pose: str | Pose) -> Floats:
        """(b, 4, 4) matrices that take a rest point riding on each bone to its place in `pose`."""
        if isinstance(pose, str):
            if pose not in self.poses:
                raise ValueError(f"There is no pose {pose!r}. Choose from {', '.join(self.poses)}.")
            pose = self.poses[pose]
        matrices = np.tile(np.eye(4), (len(self.names), 1, 1))
        for bone, (name, parent) in enumerate(zip(self.names, self.parents, strict=True)):
            turn = Rotation.from_euler("xyz", pose.get(name, (0, 0, 0)), degrees=True).as_matrix()
            matrices[bone, :3, :3] = turn
            matrices[bone, :3, 3] = self.heads[bone] - turn @ self.heads[bone]
            if parent >= 0:
                matrices[bone] = matrices[parent] @ matrices[bone]
        return matrices

    def posed_heads(self, pose: str | Pose) -> Floats:
        """(b, 3) the joints in `pose`."""
        return skinned(self.heads, np.eye(len(self.names)), self.pose_matrices(pose))


def symmetric_skeleton(bones: Sequence[Bone], poses: Mapping[str, Pose]) -> Skeleton:
    """Parents come first in `bones`, and each left bone also stands for its right."""
    names: list[str] = []
    parents, heads, tails = [], [], []
    for name, parent, head, tail in bones:
        for flip in sides(name):
            names.append(on_side(name, flip))
            parents.append(names.index(on_side(parent, flip)) if parent else -1)
            heads.append(flip * head)
            tails.append(flip * tail)
    return Skeleton(tuple(names), np.array(parents), np.array(heads), np.array(tails), poses)


def sides(name: str) -> list[Floats]:
    """The coordinate factors of each copy: two for a left name, else one."""
    left, right = np.ones(3), np.array([-1.0, 1, 1])
    return [left] if on_side(name, right) == name else [left, right]


def on_side(name: str, flip: Floats) -> str:
    """A left or middle name, for the copy with the coordinate factors `flip`."""
    return name if flip[0] > 0 else name.replace(".L", ".R").replace("Left", "Right")


def skinned(points: Floats, weights: Floats, matrices: Floats) -> Floats:
    """Linear blend skinning of `points` (n, 3), with `weights` (n, b) and `matrices` (b, 4, 4)."""
    blended = (weights @ matrices[:, :3].reshape(-1, 12)).reshape(-1, 3, 4)
    return np.einsum("nij,nj->ni", blended[..., :3], points) + blended[..., 3]
