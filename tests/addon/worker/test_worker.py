"""The worker process. tests/gui covers the operator that watches it."""

import shutil
import sys
import tempfile
from contextlib import closing
from dataclasses import replace

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.core import parallel
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match, resting_worker
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_objects import read_job
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import (
    find_characters,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.solver import shape_cache
from bl_ext.user_default.lbo_match.lbo_match_addon.solver.solve_job import solve, solve_in_blender
from bl_ext.user_default.lbo_match.lbo_match_addon.user_error import UserError
from bl_ext.user_default.lbo_match.lbo_match_addon.worker.job_folder import are_same
from bl_ext.user_default.lbo_match.lbo_match_addon.worker.worker_process import Worker

from .. import scenes
from ..waiting import wait_for


def finish(worker):
    wait_for(worker)
    return worker.matches()


def test_it_gives_what_blender_s_own_process_gives_job_after_job(pair):
    source, target = pair
    source.scale.x = -1
    target.modifiers.new("Decimate", "DECIMATE").ratio = 0.8
    job = read_job(*find_characters(source, [target]), "AUTO", {"count": 6})
    with closing(Worker(job)) as worker:
        assert not worker.takes(job)  # It is busy.
        (first,) = finish(worker)
        assert worker.progress()[1] > 0.5

        correction = job.corrections(first)[0]
        assert worker.takes(correction)
        (second,) = finish(worker)
        assert worker.progress()[1] == 0  # It had looked ahead, and had nothing to do.
        assert [each.name for each in worker.home.glob("job-*")] == ["job-1"]
    assert not worker.home.exists()

    rest = scenes.model(*scenes.SOURCE).rest
    for remote, (local,) in (first, solve_in_blender(job)), (second, solve_in_blender(correction)):
        assert np.allclose(remote.transfer(rest), local.transfer(rest), atol=1e-4)
    assert second.candidate == 1


def test_it_begins_on_a_landmark_before_match_again_is_pressed(pair, monkeypatch):
    def job(**options):
        return read_job(*find_characters(pair[0], [pair[1]]), "AUTO", {"count": 6, **options})

    names = {"source": pair[0].name, "target": pair[1].name}
    with closing(Worker(job(mirrored=True))) as worker, monkeypatch.context() as patches:
        finish(worker)
        worker.foresee(["Another", pair[1].name], [[1, 2]])
        assert worker.folder.new_landmarks() is None
        patches.setattr(resting_worker, "current", worker)
        bpy.ops.lbo_match.add_landmark(**names, source_vertex=5, target_vertex=9)
        patches.setattr(shutil, "rmtree", lambda *_, **__: None)  # We click before it has read.
        assert worker.takes(job())
        (found,) = finish(worker)
        assert worker.progress()[1] == 0  # It had nothing left to do.
    assert found.nearest_vertex[9] == 5
    assert not found.mirrored


def test_what_was_foreseen_serves_only_the_very_same_job(pair):
    def job(**options):
        return read_job(*find_characters(pair[0], [pair[1]]), "AUTO", options)

    foreseen = job(mirrored=True)
    assert are_same(foreseen, job(mirrored=True))
    assert not are_same(foreseen, job(mirrored=False))
    pair[1].data.vertices[7].co.x += 1e-3
    bpy.context.view_layer.update()
    assert not are_same(foreseen, job(mirrored=True))


def test_it_outlives_a_refusal_and_cleans_up_if_blender_vanishes(pair):
    job = read_job(
        *find_characters(scenes.mesh_object("Cloud", np.eye(3), []), [pair[1]]), "AUTO", {}
    )
    with closing(Worker(job)) as worker:
        wait_for(worker)
        assert worker.takes(job)
        with pytest.raises(UserError, match="faces"):
            finish(worker)
        worker.process.stdin.close()
        assert worker.process.wait(timeout=120) == 0
        assert not worker.home.exists()
        assert not worker.takes(job)


def test_blender_s_own_process_starts_no_thread(pair, monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 4)
    monkeypatch.setattr(parallel, "Thread", None)
    job = read_job(*find_characters(pair[0], [pair[1]]), "AUTO", {})
    shape_cache.forget_all()
    assert solve_in_blender(job)[0].confidence > 0.5
    shape_cache.forget_all()
    with pytest.raises(TypeError, match="not callable"):
        solve(job)


def test_several_targets_side_by_side_get_what_each_gets_alone(pair, monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 4)
    job = read_job(*find_characters(pair[0], [pair[1]]), "IN_PLACE", {})
    tasks = [replace(job.tasks[0], landmarks=[[index, 5]]) for index in range(4)]
    fractions = []
    found = solve(replace(job, tasks=tasks), lambda _, fraction: fractions.append(fraction))
    assert [match.nearest_vertex[5] for match in found] == [0, 1, 2, 3]
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)


def test_landmarks_are_checked_before_any_shape_is_prepared(pair):
    job = read_job(*find_characters(pair[0], [pair[1]]), "AUTO", {})
    shape_cache.forget_all()
    with pytest.raises(UserError, match="2,001 landmarks"):
        solve_in_blender(replace(job, tasks=[replace(job.tasks[0], landmarks=[[0, 0]] * 2001)]))
    assert shape_cache.recall(job.source.key) is None


def test_a_refusal_reaches_the_user_whatever_python_the_shell_is_set_up_for(pair, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", "another-python")
    job = read_job(
        *find_characters(pair[0], [scenes.mesh_object("Облако", np.eye(3), [])]), "AUTO", {}
    )
    with closing(Worker(job)) as worker, pytest.raises(UserError, match=r'"Облако".*faces'):
        finish(worker)


def test_a_worker_that_cannot_start_leaves_no_files(pair, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with pytest.raises(UserError, match="Cannot start"):
        Worker(read_job(*find_characters(pair[0], [pair[1]]), "AUTO", {}))
    assert not list(tmp_path.iterdir())


def test_a_crash_is_reported(pair):
    job = read_job(*find_characters(pair[0], [pair[1]]), "AUTO", {"unknown_option": 1})
    with closing(Worker(job)) as worker, pytest.raises(UserError, match=r"failed.*TypeError"):
        finish(worker)


def test_locked_files_are_waited_for_and_do_not_keep_a_match_from_ending(pair, lock):
    cloud = scenes.mesh_object("Cloud", np.eye(3), [])
    source, targets = find_characters(cloud, [pair[1]])
    worker = Worker(read_job(source, targets, "AUTO", {}))
    background_match.start(bpy.context, worker, [source, *targets])
    wait_for(worker)
    denied = [lock(worker.folder.refusal, 2, ["open"]), lock(worker.log, 1)]
    with pytest.raises(UserError, match=r'"Cloud".*faces'):
        worker.matches()
    background_match.finish()
    assert resting_worker.current is worker
    resting_worker.dismiss()
    assert list(map(len, denied)) == [2, 1]
    assert background_match.current is None
    shutil.rmtree(worker.home)
