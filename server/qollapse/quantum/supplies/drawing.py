"""Shots from a bank. Nothing here needs Qiskit."""

import hashlib
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Ints
from qollapse.model.bank import Bank, Recording
from qollapse.model.errors import BadInputError, TooLargeError
from qollapse.model.note import Note
from qollapse.model.task import Task
from qollapse.quantum.cache import Cache
from qollapse.quantum.supplies.coins import chosen_by_flips, coin
from qollapse.quantum.supplies.supply import Asking, Candidate, Supply, Wanted
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_MOST_BITS_KEPT = 1 << 16
"""A pool this small is read once for all maps, and a larger one only where a map takes from it."""


class _Pool:
    """The shots that a bank has of one circuit."""

    def __init__(self, circuit: Circuit, recordings: Sequence[Recording]) -> None:
        if any(each.width != circuit.classical_bits for each in recordings):
            raise BadInputError("the bank is damaged: its shots do not fit their circuit.")
        self._circuit, self._recordings = circuit, recordings
        self._ends = np.cumsum([each.shots for each in recordings], dtype=np.int64)
        self._jobs = np.array([each.job for each in recordings], np.int32)
        self.count = sum(each.shots for each in recordings)
        self._small = self.count * circuit.classical_bits <= _MOST_BITS_KEPT
        self.size = circuit.size + self._small * self.count * circuit.classical_bits // 30

    def shots(self, numbers: NDArray[np.int64]) -> tuple[Outcomes, list[int]]:
        """With the job of each."""
        outcomes = self._all.at(numbers) if self._small else self._read(numbers)
        return outcomes, self._jobs[self._ends.searchsorted(numbers, "right")].tolist()

    @cached_property
    def _all(self) -> Outcomes:
        return self._read(np.arange(self.count))

    def _read(self, numbers: NDArray[np.int64]) -> Outcomes:
        width = self._circuit.classical_bits
        bits = np.zeros((len(numbers), width), bool)
        for each, end in zip(self._recordings, self._ends.tolist(), strict=True):
            own = (end - each.shots <= numbers) & (numbers < end)
            places = (numbers[own, None] - end + each.shots) * width + np.arange(width)
            bits[own] = np.frombuffer(each.bits, np.uint8)[places >> 3] >> (places & 7) & 1
        return self._circuit.outcomes(self._circuit.reading.recoded(bits, plain=False))


_pools: Cache[_Pool] = Cache(lambda pool: pool.size)


class Drawing(Supply):
    """A content's seed decides where it starts in each circuit's shots, and how far it steps.

    It goes once around at most, so it takes no shot twice. The seed chooses no tile.
    """

    def __init__(self, task: Task, bank: Bank) -> None:
        super().__init__(task)
        self._bank, self.jobs = bank, bank.jobs

    def start_content(self, seed: int) -> None:
        super().start_content(seed)
        self._seed = seed
        self._taken: dict[bytes, int] = {}
        self._promised: dict[bytes, int] = {}
        """Shots that the next `measure` will ask for."""

    def first_usable(self, candidates: Sequence[Candidate]) -> int | None:
        for number, each in enumerate(candidates):
            if self._left(each.digest) > (promised := self._promised.get(each.digest, 0)):
                self._promised[each.digest] = promised + 1
                return number
        return None

    def measure(self, wanted: Wanted) -> Asking[list[Outcomes]]:
        yield from ()
        self._run.check()
        self._promised.clear()
        return [self._shots(circuit, cells) for circuit, cells in wanted]

    def notes(self) -> Sequence[Note]:
        return self._bank.notes

    def _shots(self, circuit: Circuit, cells: Ints) -> Outcomes:
        left = self._left(circuit.digest)
        if left >= len(cells):
            return self._take(circuit, cells)
        parts = [self._take(circuit, cells[:left])] if left else []
        parts.append(self._made_up(circuit, cells[left:]))
        return Outcomes._make(map(np.concatenate, zip(*parts, strict=True)))

    def _left(self, key: bytes) -> int:
        shots = sum(each.shots for each in self._bank.by_key.get(key, ()))
        return shots - self._taken.get(key, 0)

    def _take(self, circuit: Circuit, cells: Ints) -> Outcomes:
        key, recordings = circuit.digest, self._bank.by_key[circuit.digest]
        pool = _pools.get((circuit, *recordings), lambda: _Pool(circuit, recordings))
        scattered = hashlib.blake2s(b"%d/%b" % (self._seed, key), digest_size=16).digest()
        start, stride = (int.from_bytes(scattered[at::2]) % pool.count for at in (0, 1))
        while math.gcd(stride, pool.count) != 1:
            stride += 1
        first = self._taken.get(key, 0)
        self._taken[key] = first + len(cells)
        numbers = (start + stride * np.arange(first, first + len(cells))) % pool.count
        taken, jobs = pool.shots(numbers)
        listed = [self._bank.number_of(key, n) for n in numbers.tolist()] if self._record else []
        self._count(circuit, cells, taken, jobs, listed)
        return taken

    def _made_up(self, circuit: Circuit, cells: Ints) -> Outcomes:
        def flip(rows: Bools) -> Bools:
            self._run.check()
            if self._left(coin().digest) < rows.sum():
                raise self._too_small()
            self.stats.stand_in_shots += int(rows.sum())
            return self._take(coin(), cells[rows]).bits[:, 0]

        return circuit.drawn(len(cells), lambda chances: chosen_by_flips(chances, flip))

    def _too_small(self) -> TooLargeError:
        bank = self._bank
        return TooLargeError(
            "the bank is too small for this request: its shots ran out, and a map uses none "
            f"twice. It was made for {bank.maps} maps of "
            f"{'x'.join(map(str, bank.size))}. Make one with this request's size and options, "
            "or for more maps.",
            details={"cause": "bank"},
        )
