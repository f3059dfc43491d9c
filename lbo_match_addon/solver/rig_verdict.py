"""What trying a rig has shown, in words that name the place."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...core.autorig.body_reading import Doubt
from ...core.rigging.trial import Trial

NOTABLE = 0.2  # A smaller doubt is not worth a sentence.
MOST_BONES = 3

_PLAN_ADVICE = {
    Doubt.PLAN: "It is unlike a {kind}. Check that it stands upright, and choose its body plan "
    "or place the markers.",
    Doubt.LIMBS: "Other parts could be its limbs. Place the markers.",
    Doubt.LYING: "It may be a person who lies. Turn it so that it stands upright, with Z up.",
    Doubt.FACING: "It is unclear which way it faces. Put the Chin marker on its chin.",
}


class RigVerdict(NamedTuple):
    """It `is_settled` if markers told which limb is which."""

    confidence: float
    advice: list[str]
    is_settled: bool = False


def plan_advice(kind: str, doubts: Mapping[Doubt, float]) -> list[str]:
    notable = sorted((each for each in doubts if doubts[each] > NOTABLE), key=lambda d: -doubts[d])
    return [_PLAN_ADVICE[doubt].format(kind=kind.lower()) for doubt in notable]


def trial_advice(trial: Trial, names: Sequence[str]) -> list[str]:
    """The gravest first. The trial's bones have those `names`."""

    def listed(bones: Sequence[int]) -> str:
        more = f" and {len(bones) - MOST_BONES} more" if len(bones) > MOST_BONES else ""
        return ", ".join(f'"{names[bone]}"' for bone in bones[:MOST_BONES]) + more

    sentences = (
        f"Joints lie outside the body: {listed(trial.outside.tolist())}. Move them in Edit Mode.",
        f'The skin tears near "{names[trial.torn_at]}". Part what touches there, or paint it.',
        f"Bones move no skin: {listed(trial.idle.tolist())}.",
    )
    ranked = sorted(zip(trial.doubts, sentences, strict=True), reverse=True)
    return [sentence for doubt, sentence in ranked if doubt > NOTABLE]
