"""What a result says of its shots."""

from collections.abc import Sequence
from dataclasses import fields

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft, Stats
from qollapse.model.note import Note
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_STAND_INS = "stand-ins"
_NEAR_CHANCE = 0.75
"""Halfway between coin flips and a circuit that gets half of what it could right."""
_FAULTS_TO_JUDGE = 16
"""With this many expected, coin flips fall below that share about once in twenty times."""


class Chance:
    """Holds the faults of shots against those that coin flips would have had."""

    def __init__(self) -> None:
        self._found = self._expected = 0.0

    def add(self, circuit: Circuit, outcomes: Outcomes) -> None:
        self._found += float(outcomes.faults.sum())
        self._expected += circuit.faults_by_chance * len(outcomes.faults)

    def notes(self, backend: str) -> list[Note]:
        if self._expected < _FAULTS_TO_JUDGE or self._found < _NEAR_CHANCE * self._expected:
            return []
        share = self._found / self._expected
        message = (
            f"the shots from {backend} are hardly better than chance: they break {share:.0%} as "
            "many rules as coin flips would. So the result owes little to the circuit. Use "
            "smaller circuits (a lower --max-qubits, or more partitions) or another device."
        )
        return [Note("chance", message, details={"faults": f"{share:.2f}"}, warning=True)]


def stand_in_notes(stats: Stats) -> list[Note]:
    if not stats.stand_in_shots:
        return []
    message = (
        f"{stats.stand_in_shots:,} of {stats.shots:,} shots were recorded flips of one qubit, in "
        "place of circuits that the bank lacks. The odds are the same. For fewer, make the bank "
        "with this request's size and options, and for more maps."
    )
    details = {"standIns": str(stats.stand_in_shots), "shots": str(stats.shots)}
    return [Note(_STAND_INS, message, details=details)]


def pieced_together(cells: Ints, seed: int, parts: Sequence[Draft]) -> Draft:
    """A draft that holds pieces of these, with the account of them all."""
    stats = Stats()
    for field in fields(Stats) if parts else ():
        join = max if field.name == "max_qubits" else sum
        setattr(stats, field.name, join(getattr(part.stats, field.name) for part in parts))
    notes = {note.kind: note for part in parts for note in part.notes if note.kind != _STAND_INS}
    jobs = list(dict.fromkeys(job for part in parts for job in part.provenance))
    stats.jobs = len(jobs)
    return Draft(
        cells, seed, stats=stats, notes=[*notes.values(), *stand_in_notes(stats)], provenance=jobs
    )
