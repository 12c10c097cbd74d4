import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from qollapse.model.errors import CancelledError
from qollapse.model.run import Run
from qollapse.quantum.backends.waiting import awaited


def test_cancel_ends_the_wait_for_a_step_that_cannot_be_interrupted():
    run, released = Run(), threading.Event()

    def stuck():
        run.cancel()
        released.wait()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(awaited, run, divmod, 7, 2).result() == (3, 1)
        with pytest.raises(CancelledError):
            pool.submit(awaited, run, stuck).result()
    released.set()
