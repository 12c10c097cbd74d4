"""Limits on a circuit's width. Each refusal gives only the reason: its caller adds advice."""

from qollapse.model.errors import TooLargeError
from qollapse.model.limits import limit
from qollapse.model.model import Model
from qollapse.model.task import Options

_CELLS_PER_REUSED_QUBIT = 2


def bits_per_cell(model: Model) -> int:
    return max(1, (len(model.tiles) - 1).bit_length())


def require_few_cells(cells: int, options: Options) -> None:
    """The check that comes before any work: each cell takes a qubit, unless they are reused."""
    if not options.reuse_qubits:
        require_few_qubits(cells, options, "at least ")
    elif cells > (most := _CELLS_PER_REUSED_QUBIT * limit("qubits")):
        raise TooLargeError(
            f"the limit with reused qubits is {most:,} cells (it follows QOLLAPSE_MAX_QUBITS)"
        )


def require_few_qubits(qubits: int, options: Options, qualifier: str = "") -> None:
    needs = f"it needs {qualifier}{qubits:,} qubits"
    if options.max_qubits is not None and qubits > options.max_qubits:
        raise TooLargeError(f"{needs}, and max-qubits is {options.max_qubits}")
    if qubits > limit("qubits"):
        raise TooLargeError(f"{needs}, and the limit is {limit('qubits'):,} (QOLLAPSE_MAX_QUBITS)")
