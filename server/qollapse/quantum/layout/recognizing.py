"""Whether a circuit makes a state of parities, so that other gates may make it."""

from collections.abc import Sequence

from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import ParityState, members


def parity_state(gates: Sequence[Gate], qubits: int) -> tuple[ParityState, list[Gate]] | None:
    """The state, and the gates on single qubits that follow it.

    Each qubit must either start with an H, or be set to a sum of others before it is read.
    """
    parities = {qubit: 1 << qubit for qubit in range(qubits)}
    touched, read, ones, done = set[int](), set[int](), 0, 0
    for gate in gates:
        *controls, target = gate.qubits
        if gate.name == "h" and target not in touched:
            del parities[target]
        elif gate.name in ("x", "cx") and target in parities and target not in read:
            parities[target] ^= sum(1 << control for control in controls)
            ones ^= all(ones >> control & 1 for control in controls) << target
        else:
            break
        touched.update(gate.qubits)
        read.update(controls)
        done += 1
    if any(len(gate.qubits) > 1 or gate.name == "reset" for gate in gates[done:]):
        return None
    flips = [Gate("x", (qubit,)) for qubit in members(ones)]
    return ParityState(qubits, tuple(parities.values())), [*flips, *gates[done:]]
