"""The circuit of QWFC, to look at, to save, or to run elsewhere."""

import io
import json
from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from qollapse.api.arguments import options_of, require_known
from qollapse.api.loading import ModelLike, files_of
from qollapse.api.options import Location, ProblemArguments
from qollapse.api.problems import problem_of
from qollapse.formats.files import noting_reads, shown
from qollapse.formats.outputs import Outputs
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.device import fitted_qasm, two_qubit_gates
from qollapse.quantum.fixed_order.whole import whole_circuit

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_MOST_DRAWN_GATES = 600
_MOST_DRAWN_QUBITS = 64


class CircuitArguments(ProblemArguments, total=False):
    order: str | Sequence[int]
    conflict_qubit: bool
    reuse_qubits: bool
    backend: str


class CellBits(NamedTuple):
    cell: int
    bits: tuple[int, ...]
    """Classical bits, the least significant first. Neighbours may share one, for their edge.

    A pinned or existing tile has none.
    """
    tiles: tuple[str | None, ...]
    """The tile of each code, or None if the code is unused."""


class Circuit:
    """One measurement of it is one map."""

    def __init__(
        self, problem: Problem, options: Options, backend: str = "", inputs: Collection[Path] = ()
    ) -> None:
        self._inputs = (*inputs, *files_of(problem.model))
        self._circuit, cells = whole_circuit(problem, options, Run())
        self.qubits = self._circuit.qubits
        self.depth = self._circuit.depth
        self.two_qubit_gates = self._circuit.two_qubit_gates
        self._fitted = _fitted(self._circuit, backend)
        if self._fitted is not None:
            self.qubits = len({qubit for each in self._fitted.data for qubit in each.qubits})
            self.depth, self.two_qubit_gates = self._fitted.depth(), two_qubit_gates(self._fitted)
        self.conflict_bit = self._circuit.conflict_bit
        """The classical bit that is 1 if no tile fitted some cell, or None."""
        names = problem.model.names
        legends = dict(zip(cells, self._circuit.reading.legends, strict=True))
        read = {
            cell: legends.get(cell, ((), (problem.start[cell],)))
            for cell in problem.topology.cells.tolist()
        }
        self.cells = tuple(
            CellBits(cell, bits, tuple(names[tile] if tile >= 0 else None for tile in tiles))
            for cell, (bits, tiles) in read.items()
        )

    def __repr__(self) -> str:
        return f"<Circuit: {self.qubits} qubits, {self.two_qubit_gates} two-qubit gates>"

    @cached_property
    def qiskit(self) -> "QuantumCircuit":
        """With its measurements. Its `metadata` holds the map from bits to tiles."""
        circuit = self._circuit.to_qiskit() if self._fitted is None else self._fitted.copy()
        circuit.metadata = self.as_json()
        return circuit

    @property
    def qasm(self) -> str:
        """OpenQASM 3, with the map from bits to tiles as comments."""
        text = self._circuit.qasm if self._fitted is None else fitted_qasm(self._fitted)
        head, _, body = text.partition("\n")
        described = self.as_json()
        notes = [*described["cells"], {"conflictBit": self.conflict_bit}]
        return "\n".join([head, *(f"// {json.dumps(note)}" for note in notes), body])

    def decode(self, outcome: str) -> dict[int, str | None]:
        """The tile of each cell, from measured bits as Qiskit writes them: bit 0 last."""
        bits = outcome.replace(" ", "")[::-1]
        if len(bits) != self._circuit.classical_bits or bits.strip("01"):
            raise BadInputError(f"an outcome is {self._circuit.classical_bits} digits, 0 or 1.")
        return {
            each.cell: each.tiles[sum(int(bits[bit]) << n for n, bit in enumerate(each.bits))]
            for each in self.cells
        }

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        cells = [{"cell": c, "bits": list(b), "tiles": list(t)} for c, b, t in self.cells]
        return {
            "qubits": self.qubits,
            "depth": self.depth,
            "twoQubitGates": self.two_qubit_gates,
            "conflictBit": self.conflict_bit,
            "cells": cells,
        }

    def save(self, path: Location, *, overwrite: bool = False) -> None:
        """Write OpenQASM 3 (.qasm), QPY (.qpy) or a drawing (.png).

        It takes `overwrite` to replace an input, or a file that someone else wrote or changed.
        """
        writers = {".qasm": lambda: self.qasm.encode(), ".qpy": self._qpy, ".png": self._png}
        extension = Path(path).suffix.lower()
        if extension not in writers:
            raise BadInputError(
                f"cannot tell a format from {shown(path)}. End it with .qasm, .qpy or .png."
            )
        Outputs(overwrite, self._inputs).write({path: writers[extension]()})

    def _qpy(self) -> bytes:
        from qiskit import qpy

        data = io.BytesIO()
        qpy.dump(self.qiskit, data)
        return data.getvalue()

    def _png(self) -> bytes:
        from qollapse.api.figures import circuit_figure

        gates = len(self._circuit.gates if self._fitted is None else self._fitted.data)
        if gates > _MOST_DRAWN_GATES or self.qubits > _MOST_DRAWN_QUBITS:
            raise TooLargeError(
                f"a drawing holds {_MOST_DRAWN_QUBITS} qubits and {_MOST_DRAWN_GATES} gates, and "
                f"this circuit has {self.qubits} and {gates:,}. Save it as .qasm or .qpy."
            )
        if not self.qubits:
            raise BadInputError("every cell has its tile already, so there is no circuit to draw.")
        return circuit_figure(self.qiskit, legend(self))


def circuit(model: ModelLike, **arguments: Unpack[CircuitArguments]) -> Circuit:
    """The circuit whose state holds QWFC's distribution over a region's maps."""
    require_known(arguments, CircuitArguments)
    with noting_reads() as inputs:
        problem = problem_of(model, arguments)
    return Circuit(problem, options_of(arguments), str(arguments.get("backend") or ""), inputs)


def _fitted(circuit: Any, backend_name: str) -> Any:
    """The circuit on a device's own qubits and in its gates, or None for the plain simulator."""
    backend, run = backend_named(backend_name), Run()
    if not backend.noisy or not circuit.qubits:
        return None
    try:
        backend.screen(circuit)
        backend.start(run)
        return backend.fitted(circuit, run)
    except TooLargeError as error:
        raise TooLargeError(
            f"the circuit is too large: {error}. Choose a smaller region."
        ) from None


def legend(circuit: Circuit) -> list[str]:
    """The map from bits to tiles, a line for each cell. Bits read from the highest down."""
    lines = []
    for cell, bits, tiles in circuit.cells:
        codes = [f"{code:0{len(bits)}b} {tile}" for code, tile in enumerate(tiles) if tile]
        held = f"c[{','.join(map(str, bits[::-1]))}]  {', '.join(codes)}" if bits else tiles[0]
        lines.append(f"cell {cell}: {held}")
    if circuit.conflict_bit is not None:
        lines.append(f"conflict: c[{circuit.conflict_bit}]")
    return lines
