"""The backends by name."""

from qollapse.model.errors import BadInputError, quote, unknown
from qollapse.quantum.backends.aer import Aer
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.backends.banked import Banked
from qollapse.quantum.backends.fake import Fake
from qollapse.quantum.backends.ibm.backend import Ibm
from qollapse.quantum.cache import Cache

_AER = Aer()
_fakes: Cache[Fake] = Cache(lambda _: 15_000)
"""The calibration of a large device weighs as much as that many gates: 9 MB."""


def backend_names() -> list[str]:
    """The usual ones. Any device of Qiskit's or of the account may follow "fake:" or "ibm:"."""
    return ["aer", "fake:kolkata", "fake:osaka", "fake:fez", "ibm"]


def backend_named(name: str) -> Backend:
    """This loads nothing and contacts nobody."""
    plain, *extras = name.strip().lower().split("+")
    kind, colon, device = plain.partition(":")
    if kind == "bank":
        return Banked()
    if kind == "ibm" and (device or not colon):
        return Ibm(device, extras)
    if extras:
        raise BadInputError(
            f"only IBM's devices take {quote('+' + extras[0])}. A simulator can't show its effect."
        )
    if kind in ("", "aer") and not colon:
        return _AER
    if kind == "fake" and device:
        device = device.removeprefix("fake_")
        return _fakes.get(device, lambda: Fake(device))
    raise unknown("backend", name, [*backend_names(), "bank:FILE"])
