"""Which construction gives the circuit for a run of cells. All give the same distribution."""

from collections.abc import Sequence
from contextlib import suppress

from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import Ints
from qollapse.model.errors import TooLargeError
from qollapse.model.task import Options
from qollapse.quantum.backends.simulation import Simulation
from qollapse.quantum.edges.building import edge_circuit, edges_of
from qollapse.quantum.edges.sides import NoParitiesError
from qollapse.quantum.edges.weighted import has_few_sides, weighted_circuit
from qollapse.quantum.fixed_order.planning import plan_for
from qollapse.quantum.fixed_order.sizes import require_few_qubits
from qollapse.quantum.synthesis.building import Style, synthesize
from qollapse.quantum.synthesis.circuit import Circuit

_EASY_SECONDS = 0.002
"""Aer takes about this long to start on any circuit."""


def circuit_for(
    selection: TileSelection, cells: Sequence[int], content: Ints, style: Style, options: Options
) -> Circuit:
    """Qubits for each edge, or for each cell, whichever takes fewer gates.

    Edges win by far, but in a narrow strip. With many kinds of side they hold more qubits at once,
    so they give way where a simulator would be slower with them.
    """

    def by_cells() -> Circuit:
        plan = plan_for(selection, cells, content)
        if not style.reuse_qubits:
            require_few_qubits(sum(step.bits for step in plan), options)
        return synthesize(plan, style, selection.run)

    def too_wide(circuit: Circuit) -> bool:
        return circuit.qubits > (options.max_qubits or circuit.qubits)

    try:
        reading = edges_of(selection.problem, cells, content)
    except NoParitiesError:
        by_edges = _weighted(selection, cells, content, style)
        if by_edges is None:
            return by_cells()
    else:
        by_edges = edge_circuit(reading, style)
        unshared = sum(max(len(legend.bits) - 1, 1) for legend in reading.legends)
        if unshared - reading.state.qubits > 1 and not too_wide(by_edges):
            return by_edges
    try:
        general = by_cells()
    except TooLargeError:
        return by_edges
    if not too_wide(general) and _seconds(by_edges) > max(_seconds(general), _EASY_SECONDS):
        return general
    return min(general, by_edges, key=lambda each: (too_wide(each), each.two_qubit_gates))


def _seconds(circuit: Circuit) -> float:
    return Simulation(circuit.gates, circuit.qubits, circuit.classical_bits).seconds_for_one()


def _weighted(
    selection: TileSelection, cells: Sequence[int], content: Ints, style: Style
) -> Circuit | None:
    if len(cells) > 1 and has_few_sides(selection.problem.model):
        with suppress(TooLargeError):
            return weighted_circuit(selection, cells, content, style)
    return None
