"""The line between running work and whoever waits for it: time limit, cancellation, progress."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qollapse.model.device_jobs import spend_device_job
from qollapse.model.errors import CancelledError, NotFoundError

ProgressListener = Callable[[float, str], None]

_SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_OF_GRACE = 0.2
"""A small model's first reading also imports code, which should not fail a short time limit."""


class Run:
    """Work calls `check` at least every few tenths of a second. Any thread may `cancel`."""

    def __init__(self, on_progress: ProgressListener | None = None) -> None:
        self._on_progress = on_progress
        self._cancelled = threading.Event()
        self._trunk: Run | None = None
        self._is_timed = False
        self.start_clock(math.inf)

    def branch(self) -> "Run":
        """A run with a clock of its own and no listener, which is cancelled with this one."""
        branch = Run()
        branch._trunk = self
        return branch

    def start_clock(self, seconds: float) -> None:
        """Allow this long for the next content."""
        if not self._is_timed:
            self._seconds = seconds
            self._started = self._reported = time.monotonic()
        self._fraction, self._message = 0.0, ""

    @contextmanager
    def timed(self, seconds: float) -> Iterator[None]:
        """Allow this long for all that is within, however often it starts the clock."""
        self.start_clock(seconds)
        was_timed, self._is_timed = self._is_timed, True
        try:
            yield
        finally:
            self._is_timed = was_timed

    def allow(self, seconds: float) -> None:
        """Set the clock back, so that this much time is left."""
        if math.isfinite(seconds):
            self._started += seconds - self.seconds_left

    @property
    def seconds_left(self) -> float:
        return self._started + self._seconds - time.monotonic()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set() or (self._trunk is not None and self._trunk.cancelled)

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        self._stop_if_due(0.0)

    @contextmanager
    def heeded(self, timed: bool = True) -> Iterator[None]:
        """Within it, `heed` stops this thread's work for this run. Never yield from within it."""
        token = _heeded.set((self, _SECONDS_OF_GRACE if timed else math.inf))
        try:
            yield
        finally:
            _heeded.reset(token)

    @contextmanager
    def reading(self, seconds: float | None) -> Iterator[None]:
        """Around reading a model, which has a time limit only if the user gave one."""
        self.start_clock(seconds if isinstance(seconds, int | float) and seconds > 0 else math.inf)
        try:
            with self.heeded():
                yield
        except NotFoundError:
            if self.seconds_left >= 0:
                raise
            raise NotFoundError(
                f"the model could not be read in time ({seconds:g} s). Raise the time limit, or "
                'save a model file once with "qollapse learn" and use that.'
            ) from None
        finally:
            self.start_clock(math.inf)

    def _stop_if_due(self, grace: float) -> None:
        if self.cancelled:
            raise CancelledError("cancelled.")
        if self.seconds_left < -grace:
            raise NotFoundError(
                f"no result was found in time ({self._seconds:g} s). One may still exist: "
                "raise the time limit or try another seed."
            )

    def sleep(self, seconds: float) -> None:
        self._cancelled.wait(max(0.0, min(seconds, self.seconds_left)))
        self.check()

    def report(self, fraction: float, message: str = "") -> None:
        """Pass progress on, if the message is new or the last report is a while ago."""
        now, self._fraction = time.monotonic(), fraction
        if self._on_progress and (
            message != self._message or now - self._reported >= _SECONDS_BETWEEN_REPORTS
        ):
            self._reported, self._message = now, message
            self._on_progress(fraction, message)

    def announce(self, message: str) -> None:
        """Report a new message with the progress so far."""
        self.report(self._fraction, message)

    def before_device_job(self) -> None:
        """Called before each job on a real device. A sidecar has a cap of its own."""
        (self._trunk.before_device_job if self._trunk else spend_device_job)()


_heeded: ContextVar[tuple[Run, float] | None] = ContextVar("heeded", default=None)
"""The run that this thread works for, and the seconds by which it may pass its time limit."""


def heed() -> None:
    """As `Run.check`, for long work that is handed no run, such as reading and preparing a sample.

    It never rests, since that work may hold a lock that an urgent call needs.
    """
    if (current := _heeded.get()) is not None:
        current[0]._stop_if_due(current[1])


@contextmanager
def uncounted() -> Iterator[None]:
    """Around loading and compiling kernels: `heed` doesn't stop it, and its run's clock stands."""
    current, token = _heeded.get(), _heeded.set(None)
    left = current[0].seconds_left if current else math.inf
    try:
        yield
    finally:
        _heeded.reset(token)
        if current:
            current[0].allow(left)
