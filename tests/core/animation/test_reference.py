"""Reading a source from the skinning matrices of its clips."""

import numpy as np
from lbo_match.animation.reference import find_reference
from lbo_match.demo.biped import SKELETON
from lbo_match.demo.gait import BIPED_WALK
from skeleton_variants import PERSON, anatomy_of, nameless

WALK = BIPED_WALK.motions(SKELETON).swapaxes(2, 3)


def test_a_last_bone_that_is_scaled_to_nothing_is_not_taken_for_the_root_s_parent():
    samples = WALK.copy()
    samples[::2, -1, :3, :3] = 0
    reference = find_reference(nameless(PERSON), samples, np.eye(4), anatomy_of(PERSON))
    assert reference.is_modeled
    idle = {PERSON.names[bone] for bone in reference.rest.bones[reference.rest.is_idle]}
    assert {"Hips", "Spine", "LeftHand"} <= idle  # The walk only shifts the hips.
    assert not {"Head", "LeftUpLeg"} & idle
