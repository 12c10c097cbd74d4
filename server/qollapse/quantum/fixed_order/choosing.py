"""Which construction gives the circuit for a run of cells. Both give the same distribution."""

from collections.abc import Sequence

from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import Ints
from qollapse.model.errors import TooLargeError
from qollapse.model.task import Options
from qollapse.quantum.edges.building import edge_circuit, edges_of
from qollapse.quantum.edges.sides import NoParitiesError
from qollapse.quantum.fixed_order.planning import plan_for
from qollapse.quantum.fixed_order.sizes import require_few_qubits
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit


def circuit_for(
    selection: TileSelection, cells: Sequence[int], content: Ints, style: Style, options: Options
) -> Circuit:
    """A qubit for each edge where the rules are parities, and else qubits for each cell.

    A cell's own qubits leave out the side that the others imply. In a narrow strip, where sharing
    saves hardly a qubit, that may take fewer gates.
    """

    def by_cells() -> Circuit:
        plan = plan_for(selection, cells, content)
        if not style.reuse_qubits:
            require_few_qubits(sum(step.bits for step in plan), options)
        return synthesize(plan, style, selection.run)

    try:
        reading = edges_of(selection.problem, cells, content)
    except NoParitiesError:
        return by_cells()
    by_edges = edge_circuit(reading, style)
    unshared = sum(max(len(legend.bits) - 1, 1) for legend in reading.legends)

    def too_wide(circuit: Circuit) -> bool:
        return circuit.qubits > (options.max_qubits or circuit.qubits)

    if unshared - reading.state.qubits > 1 and not too_wide(by_edges):
        return by_edges
    try:
        return min(by_cells(), by_edges, key=lambda each: (too_wide(each), each.two_qubit_gates))
    except TooLargeError:
        return by_edges
