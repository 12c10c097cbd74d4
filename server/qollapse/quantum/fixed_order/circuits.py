"""The circuits of a request's partitions."""

import weakref
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.model.errors import ImpossibleError
from qollapse.model.task import Task
from qollapse.quantum.backends import backend_named
from qollapse.quantum.cache import Cache
from qollapse.quantum.fixed_order.choosing import circuit_for
from qollapse.quantum.fixed_order.parts import Part, Partitioning, islands
from qollapse.quantum.fixed_order.sizes import advising, require_few_cells, require_few_qubits
from qollapse.quantum.synthesis.building import Style
from qollapse.quantum.synthesis.circuit import Circuit

_circuits: Cache[Circuit] = Cache(lambda circuit: circuit.size)


class Circuits:
    """Refuses a request that is too large before the backend has started."""

    def __init__(self, task: Task, partitions: Sequence[Ints]) -> None:
        self._task, self._problem, options = task, task.problem, task.options
        self._selection = TileSelection(task.problem, task.run)
        self.backend = backend_named(task.backend)
        self.partitioning = Partitioning(self._selection, partitions)
        self.single = len(self.partitioning) == 1
        thorough = self.single or self.backend.noisy
        self._style = Style(options.conflict_qubit, options.reuse_qubits, thorough)
        with advising(task, self.partitioning.longest_run):
            require_few_cells(self.partitioning.longest_run, options)
        self.first = self._first_parts() if len(self.partitioning) else []

    def _first_parts(self) -> list[tuple[Circuit, Ints]]:
        """The first partition follows no other, so all contents share its circuits."""
        start, retry = self._problem.start, self._task.options.on_invalid == "retry"
        parts = self.parts(0, start, start == UNPLACED)
        for circuit, cells in parts if retry and not self._selection.functional else ():
            if (step := circuit.reading.dead_end) is not None:
                topology, cell = self._problem.topology, int(cells[0, step])
                raise ImpossibleError(
                    f"nothing fits at {topology.place(cell)}, whatever the cells before it "
                    "hold. The method wfc explains why.",
                    at=topology.position(cell),
                )
        return parts

    def parts(self, number: int, content: Ints, waiting: Bools) -> list[tuple[Circuit, Ints]]:
        parts = self.partitioning.parts(number, content)
        parts = [Part(key, cells[waiting[cells[:, 0]]]) for key, cells in parts]
        return [(self._circuit(part, content), part.cells) for part in parts if len(part.cells)]

    def _circuit(self, part: Part, content: Ints) -> Circuit:
        def make() -> Circuit:
            cells = part.cells[0].tolist()
            return circuit_for(self._selection, cells, content, self._style, options)

        options = self._task.options
        key = weakref.ref(self._problem.model), part.fingerprint, self._style, options.max_qubits
        with advising(self._task, part.cells.shape[1]):
            circuit = make() if self._selection.functional else _circuits.get(key, make)
            require_few_qubits(circuit.qubits, self._task.options)
            self.backend.screen(circuit)
        return circuit

    @cached_property
    def _island(self) -> Ints:
        return islands(self._selection)

    def islands_of(self, cells: Ints) -> Bools:
        chosen = np.zeros(len(self._island), bool)
        chosen[self._island[cells]] = True
        return chosen[self._island]
