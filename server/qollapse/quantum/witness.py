"""Evidence that a circuit holds a superposition of contents, and not one that chance picked."""

import math
import re
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from qollapse.classical.orders import order_of
from qollapse.model.arrays import UNPLACED, Bools, Floats
from qollapse.model.content import Provenance
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.task import Options
from qollapse.quantum.accounts import Chance
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.device import two_qubit_gates
from qollapse.quantum.edges.building import edge_circuit, edges_of
from qollapse.quantum.edges.loops import loops_of
from qollapse.quantum.edges.reading import EdgeReading
from qollapse.quantum.edges.sides import NoParitiesError, sides_of
from qollapse.quantum.fixed_order.sizes import require_few_cells, require_few_qubits
from qollapse.quantum.synthesis.building import Style
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.gates import Gate
from qollapse.quantum.synthesis.parities import members


@dataclass(frozen=True)
class Witness:
    """A check flips a loop of edges. It is 1 on the superposition, and 0 on any mixture."""

    coherence: float
    """The mean of all checks."""
    coherence_error: float
    """One standard error, from the spread of the shots."""
    coherence_if_measured: float
    """The same, with the content measured first."""
    coherence_if_measured_error: float
    weakest_check: float
    broken_cells: float
    """The mean number of cells that are measured with sides that no tile has."""
    fidelity_at_least: float
    fidelity_at_most: float
    """The state is the one that passes all checks and has no broken cell. So its fidelity lies
    between the sum of those two chances less 1, and the smaller of them."""
    checks: int
    qubits: int
    two_qubit_gates: int
    """As it ran: on a device or its noise model, after the layout."""
    shots: int
    """For each of the three circuits."""
    backend: str
    seed: int
    provenance: tuple[Provenance, ...]
    notes: tuple[Note, ...]

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            re.sub("_(.)", lambda m: m[1].upper(), name): list(v) if isinstance(v, tuple) else v
            for name, v in asdict(self).items()
        }


def witnessed(
    problem: Problem, options: Options, backend_name: str, shots: int, seed: int, run: Run
) -> Witness:
    """One job makes the state three times: to read its content, its checks, and both in turn."""
    backend = backend_named(backend_name)
    try:
        reading = _edges(problem, options)
        plain = edge_circuit(reading, Style())
        require_few_qubits(plain.qubits, options)
        circuits = plain, _checking(plain, False), _checking(plain, True)
        loops = loops_of(reading.state, run)
        if not loops:
            raise NoParitiesError("only one map is valid")
        backend.screen(plain)
        backend.start(run)
        for circuit in circuits:
            backend.require_fit(circuit, run)
    except NoParitiesError as error:
        raise BadInputError(
            f"there is no witness for this request: {error}. A witness needs valid maps that "
            "are equally likely and turn into each other by flipping edges, as those of pipes do.",
            error.at,
            error.tiles,
        ) from None
    except TooLargeError as error:
        raise TooLargeError(
            f"the circuit is too large: {error}. Choose a smaller region."
        ) from None
    job = backend.measure([(each, shots) for each in circuits], seed, run)
    contents, *checked = job.bits
    coherent, measured = (_checks(bits, loops) for bits in checked)
    broken = (reading.tiles(contents) == UNPLACED).sum(axis=1)
    whole, unflipped = float((broken == 0).mean()), float((coherent > 0).all(axis=1).mean())
    chance = Chance()
    chance.add(plain, plain.outcomes(contents))
    return Witness(
        *_mean_and_error(coherent),
        *_mean_and_error(measured),
        weakest_check=float(coherent.mean(axis=0).min()),
        broken_cells=float(broken.mean()),
        fidelity_at_least=max(whole + unflipped - 1, 0.0),
        fidelity_at_most=min(whole, unflipped),
        checks=len(loops),
        qubits=plain.qubits,
        two_qubit_gates=two_qubit_gates(backend.fitted(plain, run)),
        shots=len(contents),
        backend=backend.name,
        seed=seed,
        provenance=(job.provenance,),
        notes=(*job.notes, *chance.notes(job.provenance.backend)),
    )


def _edges(problem: Problem, options: Options) -> EdgeReading:
    sides_of(problem.model)
    if problem.constraints:
        raise NoParitiesError(f"no circuit honours {problem.constraints[0].describe()}")
    require_few_cells(int((problem.start == UNPLACED).sum()), options)
    order = order_of(problem, options.order)
    return edges_of(problem, order[problem.start[order] == UNPLACED].tolist(), problem.start)


def _checking(plain: Circuit, measured_first: bool) -> Circuit:
    """Measures each edge's X. A content that is measured first goes to the bits after those."""
    qubits = range(plain.qubits)
    gates = [gate for gate in plain.gates if gate.name != "measure"]
    if measured_first:
        gates += [Gate("measure", (qubit,), bit=len(qubits) + qubit) for qubit in qubits]
    gates += [Gate("h", (qubit,)) for qubit in qubits]
    gates += [Gate("measure", (qubit,), bit=qubit) for qubit in qubits]
    return replace(plain, gates=gates, classical_bits=len(qubits) * (1 + measured_first))


def _checks(bits: Bools, loops: list[int]) -> Floats:
    """[shot, loop]: 1 or -1."""
    return np.stack([1.0 - 2 * (bits[:, [*members(each)]].sum(axis=1) % 2) for each in loops], 1)


def _mean_and_error(checks: Floats) -> tuple[float, float]:
    """Checks of one shot share errors, so it is the shots that count as independent."""
    means = checks.mean(axis=1)
    return float(means.mean()), float(means.std(ddof=1)) / math.sqrt(len(means))
