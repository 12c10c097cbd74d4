"""One call's running state, shared by the event loop and the thread that works on it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from google.protobuf.message import Message

from qollapse.model.run import Run
from qollapse.service.access import DeviceBudget

_SECONDS_OF_GRACE = 0.05
"""Work that is over in a few frames need not make way."""
_MOST_REST = 0.75
"""The share of its time for which a call may make way, so that it ends however busy a game is."""


class Precedence:
    """Knows whether urgent work is under way: a running game's chunks, or an editor's stroke."""

    def __init__(self) -> None:
        self._working: set[Call] = set()
        self._changed = threading.Condition()

    def mark(self, call: "Call", working: bool) -> None:
        with self._changed:
            (self._working.add if working else self._working.discard)(call)
            self._changed.notify_all()

    def wait(self, seconds: float) -> None:
        if self._working and seconds > 0:
            with self._changed:
                self._changed.wait_for(lambda: not self._working, seconds)


class Call(Run):
    def __init__(
        self, rpc: str, protocol: str, peer: str, devices: DeviceBudget, precedence: Precedence
    ) -> None:
        super().__init__()
        self._precedence, self._urgent, self._rested = precedence, False, 0.0
        self.batched = False
        """Its binary responses may be joined, since protobuf reads the whole as one."""
        self.rpc, self.protocol, self.peer, self.devices = rpc, protocol, peer, devices
        self.method = self.backend = ""
        self.arrived = time.perf_counter()
        self.responses = 0
        self.endless = False
        """A draining sidecar does not wait for such a call."""
        self.interject: Callable[[Message], None] = lambda message: None
        """Sends a response from the middle of the work."""

    def go_first(self) -> None:
        self._urgent = True
        self._precedence.mark(self, True)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Around each piece of its work. A stream that waits for its reader holds up nobody."""
        if self._urgent:
            self.go_first()
        try:
            yield
        finally:
            if self._urgent:
                self._precedence.mark(self, False)

    def check(self) -> None:
        """Other work rests here while urgent work is done, and no time limit counts that."""
        began = time.perf_counter()
        if not self._urgent and (age := began - self.arrived) > _SECONDS_OF_GRACE:
            left = self.seconds_left
            # It wakes within a quarter of a second, to heed a cancellation.
            self._precedence.wait(min(_MOST_REST * age - self._rested, 0.25))
            self._rested += time.perf_counter() - began
            self.allow(left)
        super().check()

    def will_use(self, method: str, backend: str) -> None:
        self.method, self.backend = method, backend
        self.devices.require_allowed(backend)

    def before_device_job(self) -> None:
        self.devices.spend_job()
