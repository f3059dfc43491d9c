"""Parts that are really matched: through the worker, modifiers, batch runs and the corrections."""

import json
from contextlib import closing

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core.findings import Code, Finding
from bl_ext.user_default.lbo_match.core.geometry.triangles import without_unused
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import match_objects
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_summary import has_rivals
from bl_ext.user_default.lbo_match.lbo_match_addon.batch import main
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import find_characters
from bl_ext.user_default.lbo_match.lbo_match_addon.worker.worker_process import Worker

from .. import planted, scenes
from ..actions.test_mirrored_halves import halved, tube
from ..batch.batch_files import SOURCE, TARGET, write_off
from ..scenes import positions
from ..waiting import wait_for


def front_half():
    """In place, which needs no search."""
    used, faces = without_unused(
        TARGET.faces[(TARGET.rest[TARGET.faces, 1] < -0.1).all(axis=1)], len(TARGET.rest)
    )
    return TARGET.rest[used], faces


def test_the_worker_says_what_a_scan_lacks_of_a_character_with_modifiers():
    pieces = scenes.cut_creature("Source", scenes.SOURCE, "rest")
    for piece in pieces:
        piece.modifiers.new("Fine", "SUBSURF").subdivision_type = "SIMPLE"
    scan = scenes.mesh_object("Target", *front_half())
    source, targets = find_characters(scenes.armature("Source", *pieces), [scan])
    with closing(Worker(match_objects.read_job(source, targets, "AUTO", {"count": 2}))) as worker:
        wait_for(worker)
        match_objects.apply_matches(source, targets, worker.matches())
    along = np.concatenate([positions(member)[:, 1] for member in source.members])
    flags = scenes.stored(scan).source_has_counterpart
    assert flags[along < -0.35].all() and not flags[along > 0.15].any()

    bpy.ops.lbo_match.fit(target="Target")
    back = positions(bpy.data.objects["Target Fitted Source Back"])
    assert np.ptp(back, axis=0) == pytest.approx(np.ptp(positions(pieces[1]), axis=0), rel=0.2)


def test_a_scan_of_the_mirrored_side_counts_for_the_stored_one_and_is_completed():
    source, whole = halved(tube("Source", (0.3, 0.2))), tube("Whole", (0.3, 0.2), sides=40)
    points, quads = positions(whole), np.array([face.vertices for face in whole.data.polygons])
    used, faces = without_unused(quads[(points[quads, 0] < -0.1).all(axis=1)], len(points))
    scan = scenes.mesh_object("Target", points[used], faces)
    scenes.match()
    x, flags = positions(source)[:, 0], scenes.stored(scan).source_has_counterpart
    assert flags[x > 0.15].all() and not flags[x < 0.01].any()
    bpy.ops.lbo_match.fit(target="Target")
    assert np.allclose(positions(bpy.data.objects["Target Fitted"]), positions(source), atol=0.02)


def test_a_batch_report_gives_the_shares(tmp_path):
    files = [str(tmp_path / name) for name in ("source.off", "scan.off")]
    write_off(files[0], SOURCE.rest, SOURCE.faces)
    write_off(files[1], *front_half())
    assert main([*files, "--out", str(tmp_path / "out")]) == 0
    (entry,) = json.loads((tmp_path / "out/report.json").read_text(encoding="utf-8"))["targets"]
    assert entry["source_share"] == pytest.approx((SOURCE.rest[:, 1] < -0.1).mean(), abs=0.06)
    assert entry["target_share"] == 1


def test_rival_places_are_offered_under_the_verdict_until_one_is_clear():
    _, target = planted.sheets()
    for warnings, candidate, count, is_offered in [
        ([Finding(Code.AMBIGUOUS_PART).sentence("Any words.")], 0, 4, True),
        ([Finding(Code.TIED).sentence()], 0, 2, True),
        (["Try the next candidate."], 0, 2, False),
        ([], 1, 4, True),
        ([], 0, 4, False),
        ([Finding(Code.AMBIGUOUS_PART).sentence("Any words.")], 0, 1, False),
    ]:
        planted.restore(target, warnings=warnings, candidate=candidate, candidate_count=count)
        assert has_rivals(target.lbo_match) == is_offered
