"""Making a bank: rehearse maps to find the circuits that recur, and measure them all at once."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.model.bank import FORMAT_VERSION, Bank, Recording, rules_digest
from qollapse.model.errors import TooLargeError
from qollapse.model.limits import require_within
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.task import derived_seed
from qollapse.quantum.accounts import Chance
from qollapse.quantum.backends import backend as backends
from qollapse.quantum.backends.ibm.costs import split
from qollapse.quantum.supplies.coins import coin
from qollapse.quantum.supplies.live import runs_well
from qollapse.quantum.supplies.rehearsing import Rehearsal
from qollapse.quantum.supplies.supply import Candidate
from qollapse.quantum.synthesis.circuit import Circuit

_FEWEST_MAPS, _MOST_MAPS = 30, 100
"""Past that, more maps find only circuits that hardly ever come."""
_REHEARSED_CELLS = 1 << 16
"""Large maps show their circuits sooner. Three still tell what recurs from what does not."""
_MOST_FAULTS = 0.9
"""Past that, no number of shots makes up for the noise."""
_FEWEST_FLIPS = 8192
"""Enough to make up every choice of a 32×32 block of a world. They take a device 3 s."""

Faults = dict[str, float | None]
"""By a circuit's key: the chance of a fault in a shot, or None if the device can't run it well.

Nothing else in a rehearsal depends on the day's calibration, so the seed and this repeat it.
"""


def rehearsed(
    job: Job, backend: backends.Backend, faults: Faults, run: Run
) -> Sequence[backends.Job]:
    """The jobs that measure enough shots for the job's count of maps."""
    assert job.count is not None

    def fault_chance(circuit: Circuit) -> float:
        if (key := circuit.digest.hex()) not in faults:
            backend.screen(circuit)
            backend.require_fit(circuit, run)
            faults[key] = backend.fault_chance(circuit, run)
        return faults[key] or 0.0

    def usable(candidate: Candidate) -> bool:
        if (key := candidate.digest.hex()) not in faults:
            well = runs_well(candidate, backend, run)
            faults[key] = backend.fault_chance(candidate.circuit(run), run) if well else None
        return faults[key] is not None

    run.start_clock(job.time_limit)
    backend.start(run)
    rehearsal = Rehearsal(FORMAT_VERSION, job.method, job.model.names, b"", usable=usable)
    cells = job.problem.topology.count
    maps = min(max(job.count, _FEWEST_MAPS), _MOST_MAPS, max(_REHEARSED_CELLS // cells, 3))
    options = replace(job.options, banked=rehearsal, time_limit=job.time_limit)
    dry = replace(job, backend="bank:rehearsal", options=options, count=maps)
    run.start_clock(job.time_limit * maps)
    for number, _ in enumerate(contents(dry, run.branch()), 1):
        run.report(number / maps, "finding the circuits")
    needs = {coin().digest: (coin(), _FEWEST_FLIPS)}
    rare_bits = 0
    for key, used in rehearsal.shots.items():
        circuit = rehearsal.circuits[key]
        if used < 2 or (key in rehearsal.offered and faults.get(key.hex()) is None):
            rare_bits += used * circuit.classical_bits
            continue
        try:
            broken = fault_chance(circuit) if job.options.on_invalid == "retry" else 0
        except TooLargeError as error:
            raise TooLargeError(
                f"a circuit is too large: {error}. Use the method hwfc with more partitions, or "
                "guided."
            ) from None
        shots = _with_reserve(used / maps * job.count / (1 - min(broken, _MOST_FAULTS)))
        needs[key] = circuit, shots + needs.get(key, (circuit, 0))[1]
    # A choice takes about two flips for each of its bits.
    flips = _with_reserve(2 * rare_bits / maps * job.count)
    needs[coin().digest] = coin(), needs[coin().digest][1] + flips
    size = sum(circuit.classical_bits * shots for circuit, shots in needs.values()) // 8
    require_within("bank_bytes", size, "the bank would have")
    return split([*needs.values()])


def _with_reserve(mean: float) -> int:
    """Three standard deviations of a count of rare events."""
    return math.ceil(mean + 3 * math.sqrt(mean))


def measured(job: Job, parts: Sequence[backends.Job], backend: backends.Backend, run: Run) -> Bank:
    assert job.seed is not None and job.count is not None
    jobs, recordings, chance, notes = [], [], Chance(), dict[str, Note]()
    for number, part in enumerate(parts):
        # A simulator takes about as long as it would for the maps one by one.
        run.start_clock(job.time_limit * (1 if backend.real else job.count))
        run.report(number / len(parts), "measuring")
        found = backend.measure(part, derived_seed(job.seed, number), run)
        for (circuit, _), bits in zip(part, found.bits, strict=True):
            chance.add(circuit, circuit.outcomes(bits))
            packed = np.packbits(circuit.reading.recoded(bits, plain=True), bitorder="little")
            shots, width = bits.shape
            recordings.append(Recording(circuit.digest, number, shots, width, packed.tobytes()))
        jobs.append(found.provenance)
        notes.update({note.kind: note for note in found.notes})
    return Bank(
        FORMAT_VERSION,
        job.method,
        job.model.names,
        rules_digest(job.model),
        job.options.max_qubits,
        job.problem.topology.size,
        job.count,
        jobs,
        [*notes.values(), *chance.notes(jobs[0].backend)],
        recordings,
    )
