"""A match keeps BLAS to one thread."""

import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from lbo_match import blas, match
from sample_shapes import posed_mesh, rest_mesh
from threadpoolctl import ThreadpoolController

POOLS = ThreadpoolController().select(user_api="blas")


def thread_counts():
    return {pool["num_threads"] for pool in POOLS.info()}


@pytest.fixture(autouse=True)
def two_threads():
    """The environment may have asked for one."""
    if not POOLS.info():
        pytest.skip("this BLAS has no threads that can be counted")
    limit = POOLS.limit(limits=2)
    blas._hand_over(POOLS)
    yield
    limit.restore_original_limits()
    blas._hand_over(POOLS)


def test_every_stage_has_one_thread_and_the_others_come_back():
    counts = set()
    match(rest_mesh(), posed_mesh(), progress=lambda *_: counts.update(thread_counts()))
    assert counts == {1}
    assert thread_counts() == {2}


def test_the_threads_come_back_when_the_last_of_several_callers_leaves():
    together = Barrier(4)

    def counts_seen(_):
        seen = set()
        for _ in range(50):
            together.wait()
            with blas.one_thread():
                seen |= thread_counts()
        return seen

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(together.parties) as pool:
            assert list(pool.map(counts_seen, range(together.parties))) == [{1}] * 4
    finally:
        sys.setswitchinterval(interval)
    assert thread_counts() == {2}
