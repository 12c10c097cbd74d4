"""The one circuit of QWFC for a whole region."""

import numpy as np

from qollapse.classical.orders import order_of
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED
from qollapse.model.errors import TooLargeError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.quantum.fixed_order.choosing import circuit_for
from qollapse.quantum.fixed_order.parts import islands
from qollapse.quantum.fixed_order.sizes import require_few_cells, require_few_qubits
from qollapse.quantum.synthesis.building import Style
from qollapse.quantum.synthesis.circuit import Circuit


def whole_circuit(problem: Problem, options: Options, run: Run) -> tuple[Circuit, list[int]]:
    """The circuit, and the cell of each step. Islands follow each other."""
    count = int((problem.start == UNPLACED).sum())
    try:
        require_few_cells(count, options)
        selection = TileSelection(problem, run)
        order = order_of(problem, options.order)
        order = order[problem.start[order] == UNPLACED]
        cells = order[np.argsort(islands(selection)[order], kind="stable")].tolist()
        style = Style(options.conflict_qubit, options.reuse_qubits)
        circuit = circuit_for(selection, cells, problem.start, style, options)
        require_few_qubits(circuit.qubits, options)
    except TooLargeError as error:
        raise TooLargeError(
            f"the circuit for {count:,} cells is too large: {error.message}. Choose a smaller "
            "region, or generate with the method hwfc or guided and save the circuits that ran."
        ) from None
    return circuit, cells
