"""The backends by name."""

from functools import lru_cache

from qollapse.model.errors import unknown
from qollapse.quantum.backends.aer import Aer
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.backends.fake import Fake
from qollapse.quantum.backends.ibm.backend import Ibm

_AER = Aer()
_fake = lru_cache(maxsize=4)(Fake)


def backend_names() -> list[str]:
    """The usual ones. Any device of Qiskit's or of the account may follow "fake:" or "ibm:"."""
    return ["aer", "fake:kolkata", "fake:osaka", "fake:fez", "ibm"]


def backend_named(name: str) -> Backend:
    """This loads nothing and contacts nobody."""
    kind, colon, device = name.strip().lower().partition(":")
    if kind in ("", "aer") and not colon:
        return _AER
    if kind == "fake" and device:
        return _fake(device.removeprefix("fake_"))
    if kind == "ibm" and (device or not colon):
        return Ibm(device)
    raise unknown("backend", name, backend_names())
