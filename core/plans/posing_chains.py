"""A pose of a rig in the making, for points as rows."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Floats
from ..rigging.bones import about_pivots
from .chains import BoneChain, Chains

X, Y, Z = np.eye(3)


class ChainPose:
    """Each bone's own `turns` (b, 3, 3) about its head, on the rest's axes; the root's `shift`."""

    def __init__(self, chains: Chains) -> None:
        self.chains = chains
        self.turns = np.tile(np.eye(3), (len(chains.skeleton.names), 1, 1))
        self.shift = np.zeros(3)

    def bend(self, chain: BoneChain, axis: Floats, angles: Floats | float) -> None:
        """Turn its bones further, each by its one of the `angles`, in radians."""
        bones = self.chains.numbers(chain)
        vectors = np.outer(np.broadcast_to(angles, len(bones)), axis)
        self.turns[bones] = self.turns[bones] @ Rotation.from_rotvec(-vectors).as_matrix()

    def wave(self, chain: BoneChain, axis: Floats, whole: float, angle: float, lag: float) -> None:
        """A wave that bends it by `whole` in all, and that its tip follows `lag` radians later."""
        count = len(chain.bones)
        self.bend(chain, axis, whole / count * np.sin(angle - lag * np.arange(count) / count))

    def hold(self, chain: BoneChain, turns: Floats) -> None:
        """Give its first bones those `turns` (k, 3, 3) in the world."""
        bones = self.chains.numbers(chain)[: len(turns)]
        parent = self.chains.skeleton.parents[bones[0]]
        above = np.concatenate([self.matrices()[parent, None, :3, :3], turns[:-1]])
        self.turns[bones] = turns @ above.swapaxes(1, 2)

    def matrices(self) -> Floats:
        """(b, 4, 4) how each bone moves the skin."""
        skeleton = self.chains.skeleton
        matrices = about_pivots(self.turns, skeleton.heads)
        matrices[0, 3, :3] += self.shift
        for bone, parent in list(enumerate(skeleton.parents))[1:]:
            matrices[bone] = matrices[bone] @ matrices[parent]
        return matrices
