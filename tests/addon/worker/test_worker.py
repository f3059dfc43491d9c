"""The worker process. tests/gui covers the operator that watches it."""

import shutil
import sys
import tempfile
from contextlib import closing

import bpy
import numpy as np
import pytest
from bl_ext.user_default.lbo_match.lbo_match_addon.actions import background_match
from bl_ext.user_default.lbo_match.lbo_match_addon.actions.match_objects import read_job
from bl_ext.user_default.lbo_match.lbo_match_addon.scene.membership import (
    find_characters,
)
from bl_ext.user_default.lbo_match.lbo_match_addon.solver import shape_cache
from bl_ext.user_default.lbo_match.lbo_match_addon.solver.solve_job import solve
from bl_ext.user_default.lbo_match.lbo_match_addon.user_error import UserError
from bl_ext.user_default.lbo_match.lbo_match_addon.worker.worker_process import Worker

from .. import scenes


def finish(worker):
    worker.process.wait(timeout=120)
    return worker.matches()


def test_it_gives_what_blender_s_own_process_gives_and_hands_back_the_shapes(pair):
    source, target = pair
    source.scale.x = -1
    target.modifiers.new("Decimate", "DECIMATE").ratio = 0.8
    job = read_job(*find_characters(source, [target]), "AUTO", {"count": 6})
    shape_cache.forget_all()
    with closing(Worker(job)) as worker:
        (remote,) = finish(worker)
        stage, fraction = worker.progress()
    assert stage != "Starting" and fraction > 0.5
    assert not worker.folder.path.exists()
    assert all(shape_cache.recall(surface.key) for surface in job.surfaces)

    (local,) = solve(job)
    rest = scenes.model(*scenes.SOURCE).rest
    assert np.allclose(remote.transfer(rest), local.transfer(rest), atol=1e-4)


def test_it_uses_the_shapes_that_it_is_given(pair):
    job = read_job(*find_characters(pair[0], [pair[1]]), "PAPER", {"count": 3})
    solve(job)
    # Had the worker prepared the target itself, the result would have the target's vertex count.
    shape_cache.remember(job.tasks[0].target.key, shape_cache.recall(job.source.key))
    try:
        with closing(Worker(job)) as worker:
            assert len(finish(worker)[0].triangle) == len(pair[0].data.vertices)
    finally:
        shape_cache.forget_all()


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
    worker.process.wait(timeout=120)
    denied = [lock(worker.folder.refusal, 2, ["open"]), lock(worker.folder.log, 1)]
    with pytest.raises(UserError, match=r'"Cloud".*faces'):
        worker.matches()
    background_match.stop()
    assert list(map(len, denied)) == [2, 1]
    assert background_match.current is None
    shutil.rmtree(worker.folder.path)
