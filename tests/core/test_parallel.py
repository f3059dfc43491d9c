"""Steps on several cores."""

import threading

import numpy as np
import pytest
from lbo_match import match, parallel
from lbo_match.parallel import in_batches, in_parallel, without_threads
from lbo_match.result import match_to_arrays
from sample_shapes import posed_mesh, rest_mesh


@pytest.fixture
def three_cores(monkeypatch):
    monkeypatch.setattr(parallel, "core_count", lambda: 3)


def test_steps_run_at_once_and_give_back_their_cores(three_cores):
    meeting, before = threading.Barrier(3, timeout=60), threading.active_count()
    for _ in range(2):
        assert sorted(in_parallel([meeting.wait] * 3)) == [0, 1, 2]
    assert threading.active_count() == before


def test_results_keep_their_order(three_cores):
    def row(first):
        return lambda: in_parallel([lambda step=step: first + step for step in range(4)])

    assert np.ravel(in_parallel([row(first) for first in range(0, 20, 4)])).tolist() == [*range(20)]
    assert in_parallel([]) == []


@pytest.mark.parametrize("cores", [1, 3])
def test_batches_are_the_same_on_any_number_of_cores(cores, monkeypatch):
    def with_first(batch):
        return [(batch[0], each) for each in batch]

    monkeypatch.setattr(parallel, "core_count", lambda: cores)
    assert in_batches(with_first, range(5)) == [(0, 0), (0, 1), (0, 2), (3, 3), (3, 4)]
    assert in_batches(with_first, [7]) == [(7, 7)]
    assert in_batches(with_first, []) == []


def test_the_first_step_s_error_wins_even_if_it_comes_last(three_cores):
    failed = threading.Event()

    def late():
        assert failed.wait(60)
        raise KeyError

    def early():
        failed.set()
        raise IndexError

    with pytest.raises(KeyError):
        in_parallel([late, early])


def test_the_caller_does_the_steps_of_threads_that_cannot_start(three_cores, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    with monkeypatch.context() as patches:
        patches.setattr(threading.Thread, "start", refuse)
        assert in_parallel([int, float, str, list]) == [0, 0.0, "", []]
    assert sorted(in_parallel([threading.Barrier(3, timeout=60).wait] * 3)) == [0, 1, 2]


def test_a_host_can_forbid_threads(three_cores):
    with without_threads():
        assert set(in_parallel([threading.get_ident] * 3)) == {threading.get_ident()}
    assert len(set(in_parallel([threading.get_ident] * 2))) == 2


def test_the_match_is_the_same_on_any_number_of_cores_and_reports_from_one_thread(monkeypatch):
    found, threads = [], set()
    for cores in 1, 4:
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        result = match(
            rest_mesh(), posed_mesh(), progress=lambda *_: threads.add(threading.get_ident())
        )
        found.append(match_to_arrays(result))
    assert all(np.array_equal(found[0][name], found[1][name]) for name in found[0])
    assert threads == {threading.get_ident()}
