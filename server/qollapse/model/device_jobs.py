"""The cap on the jobs that a command or a Python program sends to real devices."""

import threading

from qollapse.model.errors import ForbiddenError
from qollapse.model.limits import limit

_lock = threading.Lock()
_sent = 0


def spend_device_job() -> None:
    """The whole process shares the cap, so that a loop of small requests meets it too."""
    global _sent
    with _lock:
        if _sent >= limit("ibm_jobs"):
            raise ForbiddenError(
                f"this program has sent {_sent} jobs to IBM devices, which is its limit. Set "
                "QOLLAPSE_MAX_IBM_JOBS to raise it, or measure once with qollapse bank."
            )
        _sent += 1
