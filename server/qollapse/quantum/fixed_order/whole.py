"""The one circuit of QWFC for a whole region."""

import numpy as np

from qollapse.classical.orders import order_of
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED
from qollapse.model.errors import TooLargeError
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.quantum.fixed_order.parts import islands
from qollapse.quantum.fixed_order.planning import plan_for
from qollapse.quantum.fixed_order.sizes import require_few_cells, require_few_qubits
from qollapse.quantum.synthesis.building import Style, synthesize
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
        plan = plan_for(selection, cells, problem.start)
        if not options.reuse_qubits:
            require_few_qubits(sum(step.bits for step in plan), options)
        circuit = synthesize(plan, Style(options.conflict_qubit, options.reuse_qubits), run)
        require_few_qubits(circuit.qubits, options)
    except TooLargeError as error:
        raise TooLargeError(
            f"the circuit for {count:,} cells is too large: {error.message}. Choose a smaller "
            "region, or generate with the method hwfc or guided and save the circuits that ran."
        ) from None
    return circuit, cells
