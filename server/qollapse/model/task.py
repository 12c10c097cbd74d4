"""What a method is given, and what it is."""

import hashlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from qollapse.model.bank import Bank
from qollapse.model.content import Draft
from qollapse.model.problem import Problem
from qollapse.model.run import Run


@dataclass(frozen=True)
class Options:
    """How a method works. The schema in protos/ explains each field."""

    order: str = ""
    partitions: str = ""
    max_qubits: int | None = None
    on_invalid: str = "retry"
    time_limit: float | None = None
    reuse_qubits: bool = False
    conflict_qubit: bool = False
    record_circuits: bool = False
    record_order: bool = False
    likeness: float | None = None
    biome_size: int | None = None
    entities: bool | None = None
    bank: bytes = field(default=b"", repr=False)
    banked: Bank | None = None
    """The bank, once a job has read it or found it by its hash."""


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    seed: int
    options: Options = Options()
    backend: str = ""
    count: int | None = 1
    """How many drafts will be taken, if that is known. It never changes what they are."""
    run: Run = field(default_factory=Run)
    start: int = 0
    """How many contents of the stream are left out."""

    def seeds(self) -> Iterator[int]:
        """A seed for each content: the task's own, then others that follow from it."""
        return (derived_seed(self.seed, index) for index in itertools.count(self.start))


Method = Callable[[Task], Iterator[Draft]]
"""Yields drafts without end. Under on_invalid "retry" each is valid, or the method raises."""


def derived_seed(seed: int, index: int) -> int:
    if index == 0:
        return seed
    return int.from_bytes(hashlib.blake2s(f"{seed}/{index}".encode(), digest_size=4).digest())
