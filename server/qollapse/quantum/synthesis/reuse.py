"""Reusing qubits, so that a circuit's width follows its frontier and not its area."""

import heapq
from collections.abc import Sequence

from qollapse.quantum.synthesis.gates import Gate


def reusing_qubits(gates: Sequence[Gate]) -> tuple[list[Gate], int]:
    """The same gates on as few qubits as their order allows, and that number.

    Each measurement moves up to just after its qubit's last gate, which changes no probability.
    The qubit is then free, and is reset when a later one takes its place.
    """
    ordered = _measuring_early(gates)
    last = {wire: number for number, gate in enumerate(ordered) for wire in gate.qubits}
    qubit_of: dict[int, int] = {}
    free: list[int] = []
    reusing, width = [], 0
    for number, gate in enumerate(ordered):
        for wire in gate.qubits:
            if wire in qubit_of:
                continue
            if free:
                qubit_of[wire] = heapq.heappop(free)
                reusing.append(Gate("reset", (qubit_of[wire],)))
            else:
                qubit_of[wire], width = width, width + 1
        reusing.append(Gate(gate.name, tuple([qubit_of[w] for w in gate.qubits]), *gate[2:]))
        for wire in gate.qubits:
            if last[wire] == number:
                heapq.heappush(free, qubit_of[wire])
    return reusing, width


def _measuring_early(gates: Sequence[Gate]) -> list[Gate]:
    previous: dict[int, int] = {}
    places = []
    for number, gate in enumerate(gates):
        places.append(previous.get(gate.qubits[0], number) if gate.name == "measure" else number)
        for wire in gate.qubits:
            previous[wire] = places[-1]
    return [gates[number] for number in sorted(range(len(gates)), key=places.__getitem__)]
