"""One call's running state, shared by the event loop and the thread that works on it."""

import time
from collections.abc import Callable

from google.protobuf.message import Message

from qollapse.model.run import ProgressListener, Run
from qollapse.service.access import DeviceBudget


class Call(Run):
    def __init__(self, rpc: str, protocol: str, peer: str, devices: DeviceBudget) -> None:
        super().__init__()
        self.rpc, self.protocol, self.peer, self.devices = rpc, protocol, peer, devices
        self.method = self.backend = ""
        self.arrived = time.perf_counter()
        self.responses = 0
        self.endless = False
        """A draining sidecar does not wait for such a call."""
        self.interject: Callable[[Message], None] = lambda message: None
        """Sends a response from the middle of the work."""

    def will_use(self, method: str, backend: str) -> None:
        self.method, self.backend = method, backend
        self.devices.require_allowed(backend)

    def listen(self, on_progress: ProgressListener) -> None:
        self._on_progress = on_progress

    def before_device_job(self) -> None:
        self.devices.spend_job()
