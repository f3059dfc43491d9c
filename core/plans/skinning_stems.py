"""How much flesh each kind of chain holds for certain."""

import numpy as np

from ..volume.chain_weights import Stem
from ..volume.medial_line import SHARES
from .chains import BoneChain, Chains
from .plan import Role

# In girths. The trunk and the skull are wide, so that no limb takes a flank, and no neck a chin.
HELD = {Role.SPINE: 9.0, Role.HEAD: 9.0, Role.TAIL: 0.6, Role.NECK: 9.0, Role.COLLAR: 0.3}
HELD_BY_LIMB = 0.6


def body_stems(chains: Chains) -> list[Stem]:
    """A neck without shoulders is one with the spine, so that it has skin however short it is."""
    spine = chains.of(Role.SPINE) if chains.of(Role.COLLAR) else chains.of(Role.SPINE, Role.NECK)
    stems = [stem_of(chains, chain) for chain in spine]
    back = Stem(
        np.concatenate([stem.bones for stem in stems]),
        np.vstack([*(stem.joints[:-1] for stem in stems), stems[-1].joints[-1]]),
        np.concatenate([*(stem.girths[:-1] for stem in stems), stems[-1].girths[-1:]]),
        np.vstack([stem.points for stem in stems]),
        np.concatenate([stem.radii for stem in stems]),
    )
    return [back, *(stem_of(chains, chain) for chain in chains.all if chain not in spine)]


def stem_of(chains: Chains, chain: BoneChain) -> Stem:
    grows_out = chain.role not in (Role.SPINE, Role.NECK, Role.HEAD, Role.COLLAR)
    is_flat = chain.role in (Role.WING, Role.FIN)
    shares = [chain.line.share_of(joint) for joint in chain.joints]
    return Stem(
        chains.numbers(chain),
        chain.joints,
        np.interp(shares, SHARES, chain.line.widths[:, 1]) if is_flat else chain.girths,
        chain.line.points,
        HELD.get(chain.role, HELD_BY_LIMB) * chain.line.girths,
        chains.skeleton.names.index(chain.parent) if grows_out and not is_flat else -1,
        chain.role is Role.HEAD,
    )


def palm_stem(chains: Chains, arm: BoneChain, digits: list[BoneChain]) -> Stem:
    """It fans out from the wrist to just before each knuckle."""
    wrist, shares = arm.joints[-2], np.linspace(0, 0.85, 12)[:, None]
    points = np.vstack([wrist + shares * (digit.joints[0] - wrist) for digit in digits])
    radii = np.full(len(points), arm.girths[-2] / 3)
    return Stem(chains.numbers(arm)[-1:], arm.joints[-2:], arm.girths[-2:], points, radii)
