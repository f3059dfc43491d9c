"""Waiting for a worker without a window."""

import time


def wait_for(worker, seconds=120):
    deadline = time.monotonic() + seconds
    while not worker.is_done:
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
