"""A state of parities on a device: where its qubits lie, and the gates that make it."""

from typing import NamedTuple

from qollapse.quantum.layout.chip import Chip
from qollapse.quantum.layout.placing import placed
from qollapse.quantum.layout.unwinding import Unwinding
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import ParityState, members, set_of

_FEWEST_TRIES = 3
_QUBITS_TRIED = 100


class Preparation(NamedTuple):
    gates: list[Gate]
    """On the device's qubits, with CX only along its couplers."""
    sites: list[int]
    """The device's qubit for each of the state's. Any others end up unentangled."""
    cost: float


def preparation(state: ParityState, chip: Chip) -> Preparation:
    """Always the same one. A 10×4 map on heavy hexagons takes about 300 CX."""
    count = max(_QUBITS_TRIED // max(state.qubits, 12), _FEWEST_TRIES)
    tries = (_on_sites(state, chip, placed(state, chip, seed)) for seed in range(count))
    return min(tries, key=lambda each: each.cost)


def _on_sites(state: ParityState, chip: Chip, sites: list[int]) -> Preparation:
    parities = [set_of(sites[qubit] for qubit in members(each)) for each in state.parities]
    unwinding = Unwinding(parities, chip)
    used = sorted({*sites, *(qubit for gate in unwinding.gates for qubit in gate.qubits)})
    gates = [*(Gate("h", (qubit,)) for qubit in used), *reversed(unwinding.gates)]
    return Preparation(
        [Gate(gate.name, tuple(chip.sites[qubit] for qubit in gate.qubits)) for gate in gates],
        [chip.sites[site] for site in sites],
        unwinding.cost + sum(chip.holding[site] for each in parities for site in members(each)),
    )
