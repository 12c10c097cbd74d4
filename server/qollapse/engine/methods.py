"""The methods by name, and which options each takes."""

import importlib
from dataclasses import dataclass, fields, replace

from qollapse.model.errors import BadInputError, keyword, listing
from qollapse.model.limits import require_within
from qollapse.model.task import Method, Options

ON_INVALID = ("retry", "repair", "keep")


@dataclass(frozen=True)
class MethodEntry:
    module: str
    """Where its `drafts` is. It is imported on first use, since Qiskit and Numba load slowly."""
    options: tuple[str, ...] = ()
    """The options that it takes besides on_invalid and time_limit."""
    quantum: bool = False
    compiled: bool = False
    """Whether it runs the fast solver's compiled code."""
    seconds: float = 60.0
    """The default time limit for each content."""
    sequential: bool = False
    """Whether a content takes the spare shots of those before it, and has no seed of its own."""

    def load(self) -> Method:
        method: Method = importlib.import_module(self.module).drafts
        return method


_CIRCUITS = ("max_qubits", "record_circuits")
_PAPER = (*_CIRCUITS, "order", "reuse_qubits", "conflict_qubit")

METHODS = {
    "wfc": MethodEntry("qollapse.engine.wfc", ("likeness", "biome_size"), compiled=True),
    "cwfc": MethodEntry("qollapse.classical.cwfc"),
    "qwfc": MethodEntry("qollapse.quantum.qwfc", _PAPER, quantum=True, sequential=True),
    "hwfc": MethodEntry(
        "qollapse.quantum.hwfc", (*_PAPER, "partitions"), quantum=True, sequential=True
    ),
    "guided": MethodEntry(
        "qollapse.quantum.guided",
        (*_CIRCUITS, "likeness"),
        quantum=True,
        compiled=True,
        seconds=600.0,
    ),
}


def method_named(name: str) -> str:
    return keyword("method", name or "wfc", METHODS)


def backend_for(method: str, backend: str) -> str:
    """The backend's name as results report it: empty for a classical method."""
    backend = backend.strip().lower()
    if METHODS[method].quantum:
        return backend or "aer"
    if backend not in ("", "aer"):
        quantum = [name for name, entry in METHODS.items() if entry.quantum]
        raise BadInputError(
            f"{method} is classical and runs on no backend. "
            f"Choose the method {listing(quantum, 'or')} to use one."
        )
    return ""


def options_for(method: str, options: Options) -> Options:
    """The options in their plain spelling, or an error for one that the method would ignore."""
    for option in fields(Options):
        takers = [name for name, entry in METHODS.items() if option.name in entry.options]
        if takers and method not in takers and getattr(options, option.name) != option.default:
            raise BadInputError(
                f"the option {option.name.replace('_', '-')} is for {listing(takers)}, "
                f"and the method is {method}."
            )
    if options.max_qubits is not None:
        if options.max_qubits < 1:
            raise BadInputError(f"max-qubits must be at least 1, not {options.max_qubits}.")
        require_within("qubits", options.max_qubits, "max-qubits asks for")
    if options.likeness is not None and not 0 <= options.likeness <= 1:
        raise BadInputError(f"the likeness must be from 0 to 1, not {options.likeness:g}.")
    if options.biome_size is not None and options.biome_size < 1:
        raise BadInputError(f"the biome size must be at least 1, not {options.biome_size}.")
    if options.time_limit is not None:
        if not 0 < options.time_limit < float("inf"):
            raise BadInputError(
                f"the time limit must be a number of seconds above 0, not {options.time_limit:g}."
            )
        require_within("seconds", int(options.time_limit), "the time limit is")
    policy = keyword("on-invalid policy", options.on_invalid or "retry", ON_INVALID)
    return replace(options, on_invalid=policy)
