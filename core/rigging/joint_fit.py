"""All that tells where the joints belong, gathered for the one solve."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .body_tree import BodyTree, Skin
from .bone_motions import Motions
from .joint_cues import Cue, Guidance, joint_doubts
from .joint_solve import JointSolve
from .limb_corners import at_corners
from .limb_proportions import proportioned
from .limb_roots import outlined_roots
from .rig_symmetry import Symmetry
from .skin_samples import Samples
from .whole_limbs import arms_and_legs, limb_votes

GUIDED = 0.98  # The share of the say that a second opinion has at most.


@dataclass(frozen=True, eq=False)
class MappedSkins:
    """The `target` has the weights that the map carried, and `seen` (s,) of each bone's skin."""

    tree: BodyTree
    source: Skin
    target: Skin
    samples: Samples
    seen: Floats
    sides: Symmetry | None

    def cues(
        self, votes: Cue, motions: Motions, guidance: Guidance | None
    ) -> tuple[list[Cue], Motions]:
        """Beside the skin's `votes`; and the `motions`, with the ends of limbs that slid stretched.

        Proportions and corners are sought about the places that the cues before them give.
        """
        tree, source, target, samples = self.tree, self.source, self.target, self.samples
        cues = [votes, *limb_votes(tree, samples, motions)]

        def doubts() -> Floats:
            return joint_doubts(cues, len(tree.armature.points))

        about = JointSolve(tree, motions, self.seen).balanced(cues)
        slid, stretched = proportioned(tree, source, target, about, motions, self.seen, doubts())
        cues += slid
        if self.sides:
            chains = arms_and_legs(tree, self.sides.twins, motions, self.seen)
            own = joint_doubts([votes], len(about))
            cues += outlined_roots(tree, chains, self.sides.normal, samples, motions, own, doubts())
            about = JointSolve(tree, stretched, self.seen).balanced(cues)
            cues += at_corners(tree, chains, source, target, motions, about, doubts())
        if guidance:
            points = tree.ends[guidance.bones, 0]
            trust = np.full(len(points), GUIDED * guidance.say)
            cues.append(Cue.by_trust(points, guidance.places, trust, doubts()))
        return cues, stretched
