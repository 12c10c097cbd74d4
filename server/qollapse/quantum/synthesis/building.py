"""From a plan to a circuit."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qollapse.model.errors import TooLargeError
from qollapse.model.run import Run
from qollapse.quantum.cache import Cache
from qollapse.quantum.synthesis.circuit import Circuit, Reading
from qollapse.quantum.synthesis.codes import Code, best_codes, context_states, step_loads
from qollapse.quantum.synthesis.gates import Gate, multiplexed_ry
from qollapse.quantum.synthesis.loading import load_for
from qollapse.quantum.synthesis.plan import Plan, plan_key
from qollapse.quantum.synthesis.reading import PlanReading
from qollapse.quantum.synthesis.reuse import reusing_qubits

_MOST_CX = 30_000
_MOST_GATES = 200_000
_MOST_CONTROLS = 16

_circuits: Cache[Circuit] = Cache(lambda circuit: circuit.size)


class Style(NamedTuple):
    conflict_qubit: bool = False
    reuse_qubits: bool = False
    thorough: bool = True
    """Search for the best code. A circuit that runs once, free of noise, is not worth it."""


def synthesize(plan: Plan, style: Style, run: Run) -> Circuit:
    """The circuit whose shots follow the plan."""
    return _circuits.get((plan_key(plan), style), lambda: _synthesize(plan, style, run))


def _synthesize(plan: Plan, style: Style, run: Run) -> Circuit:
    codes = _affordable_codes(plan, style, run)
    ends = list(itertools.accumulate((step.bits for step in plan), initial=0))
    bits = [range(first, end) for first, end in itertools.pairwise(ends)]
    flag = ends[-1] if style.conflict_qubit else None
    gates: list[Gate] = []
    flag_is_fresh = True
    for number, step in enumerate(plan):
        run.check()
        wires = [wire for each in (*step.parents, number) for wire in bits[each]]
        if flag is not None and step.conflicts.any():
            gates += _rewired(_flag_conflict(plan, codes, number, flag_is_fresh), [*wires, flag])
            flag_is_fresh = False
        for load in step_loads(plan, codes, number):
            gates += _rewired(load.gates, wires)
        if len(gates) > _MOST_GATES:
            raise TooLargeError(f"it needs more than {_MOST_GATES:,} gates")
    return finished(gates, ends[-1], PlanReading(plan, codes, bits), style)


def finished(gates: list[Gate], wires: int, reading: Reading, style: Style) -> Circuit:
    """The circuit that measures these wires, and the conflict qubit after them."""
    flag, count = wires if style.conflict_qubit else None, wires + style.conflict_qubit
    measuring = gates + [Gate("measure", (wire,), bit=wire) for wire in range(count)]
    if style.reuse_qubits:
        return Circuit(reading, *reusing_qubits(measuring), count, flag)
    return Circuit(reading, measuring, count, count, flag)


def _affordable_codes(plan: Plan, style: Style, run: Run) -> list[Code]:
    """The cost is judged on a first guess, before any search and before any gate is built."""
    codes, cost = best_codes(plan, False, run), 0
    for number in range(len(plan)):
        run.check()
        cost += sum(load.cost for load in step_loads(plan, codes, number))
        if cost > _MOST_CX:
            raise TooLargeError(f"it needs more than {_MOST_CX:,} two-qubit gates")
    return best_codes(plan, True, run) if style.thorough else codes


def _rewired(gates: Iterable[Gate], wires: Sequence[int]) -> list[Gate]:
    return [Gate(gate.name, tuple([wires[w] for w in gate.qubits]), gate.angle) for gate in gates]


def _flag_conflict(plan: Plan, codes: Sequence[Code], number: int, fresh: bool) -> Sequence[Gate]:
    """Set the flag, the wire after the cell's, if nothing fits the cell.

    A second conflict must not clear the flag again, and OR cannot be undone, so it needs a spare
    qubit. The cell's first one is spare in a conflict: it copies the flag, and the flag flips
    only if the copy is 0. Costs 2^(k+2) - 1 CX if k wires decide the conflict.
    """
    step = plan[number]
    states, spare = context_states(plan, codes, step)
    flag = spare + step.bits
    angles = dict(zip(states, (step.conflicts * math.pi).tolist(), strict=True))
    load = load_for(angles, flag)
    if len(load.controls) >= _MOST_CONTROLS:
        raise TooLargeError(f"a conflict depends on {len(load.controls)} qubits")
    # Contexts that a conflict leads to are not listed, so both halves get the same full table.
    size = 1 << len(load.controls)
    if fresh:
        return load.gates
    stuck = [load.angles.get(value, 0.0) for value in range(size)]
    copy = dict(enumerate([0.0] * size + stuck))
    flip = dict(enumerate(stuck + [0.0] * size))
    return [
        *multiplexed_ry(copy, [*load.controls, flag], spare),
        *multiplexed_ry(flip, [*load.controls, spare], flag, fresh=False),
    ]
