"""A target that is only a part of the source."""

import numpy as np
from bl_ext.user_default.lbo_match.core.demo.skeleton import skinned
from bl_ext.user_default.lbo_match.core.geometry.triangles import without_unused

from .. import planted, scenes
from .rigged_scenes import SKELETON, SOURCE, TARGET, WALK, add_walker, heads, rig_target, shape


def test_a_body_cut_off_above_the_knees_walks_on_whole_legs():
    cut = 0.55
    kept = TARGET.faces[(TARGET.rest[TARGET.faces, 2] > cut).all(axis=1)]
    used, faces = without_unused(kept, len(TARGET.rest))
    source, target = add_walker()[0], scenes.mesh_object("Target", TARGET.rest[used], faces)
    planted.plant(source, target, TARGET.rest[used])
    planted.restore(target, source_has_counterpart=SOURCE.rest[:, 2] > cut)
    rig = rig_target(actions=True)
    assert np.linalg.norm(heads(rig) - SKELETON.heads, axis=1).max() < 0.05
    true = skinned(TARGET.rest, TARGET.weights, WALK[5])[used]
    assert np.linalg.norm(shape(target, 6) - true, axis=1).mean() < 0.015
