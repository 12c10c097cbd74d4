"""The line between running work and whoever waits for it: time limit, cancellation, progress."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from qollapse.model.device_jobs import spend_device_job
from qollapse.model.errors import CancelledError, NotFoundError

ProgressListener = Callable[[float, str], None]

_SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_OF_GRACE = 0.15
"""A small model's first reading also imports code, which should not fail a short time limit."""


class Run:
    """Work calls `check` at least every few tenths of a second. Any thread may `cancel`."""

    def __init__(self, on_progress: ProgressListener | None = None) -> None:
        self.on_progress = on_progress
        self._cancelled = threading.Event()
        self._trunk: Run | None = None
        self._is_timed = False
        self._set_clock(math.inf, 0.0)
        self._carried = -_SECONDS_OF_GRACE

    def branch(self) -> "Run":
        """A run with a clock of its own and no listener, which is cancelled with this one.

        The first takes over the time that was carried.
        """
        branch = Run()
        branch._trunk, branch._carried, self._carried = self, self._carried, 0.0
        return branch

    def start_clock(self, seconds: float) -> None:
        """Allow this long for the next content, less the time that was carried."""
        self._set_clock(seconds, max(self._carried, 0.0))

    def carry(self) -> None:
        """Count the time on this clock against the next one too, which is for the same content."""
        if math.isfinite(self._seconds):
            self._carried = self._seconds - self.seconds_left

    def _set_clock(self, seconds: float, used: float) -> None:
        if not self._is_timed:
            self._seconds, self._reported = seconds, time.monotonic()
            self._started = self._reported - used
        self._fraction, self._message, self._carried = 0.0, "", 0.0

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
        if self.cancelled:
            raise CancelledError("cancelled.")
        if self.seconds_left < 0:
            raise NotFoundError(
                f"no result was found in time ({self._seconds:g} s). One may still exist: "
                "raise the time limit or try another seed."
            )

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """Within it, `heed` stops this thread's work for this run. Never yield from within it."""
        token = _heeded.set(self)
        try:
            yield
        finally:
            _heeded.reset(token)

    @contextmanager
    def preparing(self, seconds: float) -> Iterator[None]:
        """Around heeded work for the next content, whose clock goes on from where this one stops.

        So what happens between the two, such as compiling, is not counted.
        """
        self._set_clock(seconds, self._carried)
        try:
            with self.heeded():
                yield
        except NotFoundError:
            if self.seconds_left >= 0:
                raise
            raise NotFoundError(
                f"the model could not be read and prepared in time ({seconds:g} s). Raise the "
                'time limit. To read a sample only once, save it with "qollapse learn".',
                details={"cause": "preparing"},
            ) from None
        finally:
            self.carry()
            self._seconds = self._seconds if self._is_timed else math.inf

    def reading(self, seconds: float | None) -> AbstractContextManager[None]:
        """Around reading a request, which is timed only if the user gave a limit.

        Within another run's reading, it goes on from that one's clock.
        """
        if (outer := _heeded.get()) is not None:
            outer.carry()
            self._carried = outer._carried
        given = isinstance(seconds, int | float) and seconds > 0
        return self.preparing(seconds if seconds and given else math.inf)

    def sleep(self, seconds: float) -> None:
        self._cancelled.wait(max(0.0, min(seconds, self.seconds_left)))
        self.check()

    def report(self, fraction: float, message: str = "") -> None:
        """Pass progress on, if the message is new or the last report is a while ago."""
        now, self._fraction = time.monotonic(), fraction
        if self.on_progress and (
            message != self._message or now - self._reported >= _SECONDS_BETWEEN_REPORTS
        ):
            self._reported, self._message = now, message
            self.on_progress(fraction, message)

    def announce(self, message: str) -> None:
        """Report a new message with the progress so far."""
        self.report(self._fraction, message)

    def before_device_job(self) -> None:
        """Called before each job on a real device. A sidecar has a cap of its own."""
        (self._trunk.before_device_job if self._trunk else spend_device_job)()


_heeded: ContextVar[Run | None] = ContextVar("heeded", default=None)
"""The run that this thread works for."""


def heed() -> None:
    """As `Run.check`, for long work that is handed no run, such as reading and preparing a sample.

    It never rests as a sidecar's call does, since it may hold a lock that an urgent call needs.
    """
    if (run := _heeded.get()) is not None:
        Run.check(run)


@contextmanager
def reporting_to(listener: ProgressListener) -> Iterator[None]:
    """Within it, the run that this thread works for reports here. Without one, a new run does."""
    run = _heeded.get() or Run()
    before, run.on_progress = run.on_progress, listener
    try:
        with run.heeded():
            yield
    finally:
        run.on_progress = before


@contextmanager
def uncounted() -> Iterator[Run | None]:
    """Around loading and compiling kernels: `heed` doesn't stop it, and its run's clock stands.

    It gives that run, to be told of the progress.
    """
    run, token = _heeded.get(), _heeded.set(None)
    left = run.seconds_left if run else math.inf
    try:
        yield run
    finally:
        _heeded.reset(token)
        if run:
            run.allow(left)
