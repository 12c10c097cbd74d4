"""The backends by name."""

from qollapse.model.errors import unknown
from qollapse.quantum.backends.aer import Aer
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.backends.simulation import simulator

_AER = Aer()


def backend_names() -> list[str]:
    return ["aer"]


def backend_named(name: str) -> Backend:
    if name.strip().lower() in ("", "aer"):
        return _AER
    raise unknown("backend", name, backend_names())


def warm_up() -> None:
    """Import Qiskit and Aer, which takes about a second."""
    simulator()
