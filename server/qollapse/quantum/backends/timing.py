"""When a device runs each gate, and how its qubits decay meanwhile."""

import math
from typing import Any, NamedTuple


class Timed(NamedTuple):
    instruction: Any
    qubits: tuple[int, ...]
    error: float
    seconds: float
    waits: list[float]
    """How long each of its qubits idles before it."""


def timed(transpiled: Any, target: Any) -> list[Timed]:
    """Each gate runs as late as it can. Until its first, a qubit rests in |0> and cannot decay."""
    gates = []
    start: dict[int, float] = {}
    following: dict[int, tuple[Timed, int]] = {}
    for each in reversed(transpiled.data):
        qubits = tuple(transpiled.find_bit(qubit).index for qubit in each.qubits)
        known = target[each.name].get(qubits)
        error, seconds = (getattr(known, name, None) or 0.0 for name in ("error", "duration"))
        gates.append(Timed(each, qubits, error, seconds, [0.0] * len(qubits)))
        end = min(start.get(qubit, 0.0) for qubit in qubits)
        for place, qubit in enumerate(qubits):
            if qubit in following:
                later, its_place = following[qubit]
                later.waits[its_place] = start[qubit] - end
            start[qubit], following[qubit] = end - seconds, (gates[-1], place)
    return gates[::-1]


def decay(target: Any, qubit: int, seconds: float) -> tuple[float, float, float]:
    """Relaxation as its Pauli twirl: the chances of X, Y and Z.

    They shrink the Bloch sphere by as much along each axis, and leave out only its drift to |0>.
    """
    known = target.qubit_properties and target.qubit_properties[qubit]
    t1 = getattr(known, "t1", None) or math.inf
    t2 = min(getattr(known, "t2", None) or math.inf, 2 * t1)
    flip = -math.expm1(-seconds / t1) / 4
    return flip, flip, max(-math.expm1(-seconds / t2) / 2 - flip, 0.0)


def expected_faults(transpiled: Any, target: Any) -> float:
    """In one shot, from gates, readouts and waiting."""
    return sum(
        gate.error
        + sum(sum(decay(target, *each)) for each in zip(gate.qubits, gate.waits, strict=True))
        for gate in timed(transpiled, target)
    )
