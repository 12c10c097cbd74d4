import subprocess
import sys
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


def test_circuits_run_after_the_thread_that_ran_the_first_has_ended():
    program = """
import threading, qollapse

def generate():
    print(qollapse.generate("pipes", size=(2, 2), method="qwfc").valid)

for _ in range(6):
    thread = threading.Thread(target=generate)
    thread.start()
    thread.join()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert (done.returncode, done.stdout.split()) == (0, [b"True"] * 6)
