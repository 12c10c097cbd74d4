"""Fill a region partition by partition from circuits: the work that QWFC and HWFC share."""

import itertools
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from qollapse.classical.retries import attempts_for, gave_up
from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.model.content import Draft, Side
from qollapse.model.errors import NotFoundError
from qollapse.model.task import Task, derived_seed
from qollapse.model.verify import violations
from qollapse.quantum.edges.reading import EdgeReading
from qollapse.quantum.fixed_order.circuits import Circuits
from qollapse.quantum.fixed_order.sizes import advising
from qollapse.quantum.supplies import supply_for
from qollapse.quantum.supplies.live import Live
from qollapse.quantum.supplies.sharing import answered, side_by_side
from qollapse.quantum.supplies.supply import Asking, Supply
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_NOISE_RETRIES = 1000
_SPARE_DEVICE_JOBS = 2
"""On a real device a content may send two jobs for each partition, and this many more."""


def filled(task: Task, partitions: Sequence[Ints]) -> Iterator[Draft]:
    """The backend starts last: a refusal need not wait for it, and no content counts it."""
    started = time.perf_counter()
    circuits = Circuits(task, partitions)
    milliseconds = 1000 * (time.perf_counter() - started)
    with advising(task, circuits.partitioning.longest_run):
        circuits.backend.start(task.run)

    def with_own_supply(number: int, sharers: int) -> Asking[Draft]:
        supply = supply_for(task, circuits.backend, task.seed, sharers)
        return _Filling(task, circuits, supply).draft(number)

    def drafts() -> Iterator[Draft]:
        if circuits.backend.real and not circuits.single and task.count:
            rest = side_by_side(task, circuits.backend, with_own_supply)
        else:
            rest = _in_turn(task, circuits)
        first = next(rest)
        first.stats.milliseconds += milliseconds
        yield first
        yield from rest

    return drafts()


def _in_turn(task: Task, circuits: Circuits) -> Iterator[Draft]:
    """Each content takes the spare shots of those before it."""
    backend, indices = circuits.backend, itertools.count()
    supply = supply_for(task, backend, task.seed)
    for index in indices:
        if isinstance(supply, Live) and backend.real and task.count:
            supply.contents_ahead = task.count - index - 1
        yield from answered([_Filling(task, circuits, supply).draft(index)], backend, task.run)
        if isinstance(supply, Live) and circuits.single and len(circuits.first) == 1:
            yield from _ready(task, *circuits.first[0], supply, indices)


def _ready(
    task: Task, circuit: Circuit, cells: Ints, supply: Live, indices: Iterator[int]
) -> Iterator[Draft]:
    """Where one circuit makes a whole content, its spare shots are the next contents."""
    retry, notes = task.options.on_invalid == "retry", supply.notes()
    with closing(supply.sound_spares(circuit, len(cells))) as spares:
        for tiles, stats, job in spares:
            content = task.problem.start.copy()
            content[cells] = tiles
            if retry and len(violations(task.problem, content)):
                return
            stats.measured_cells = cells.size
            yield Draft(content, task.seed, next(indices), stats, notes=notes, provenance=[job])


class _Filling:
    """One content."""

    def __init__(self, task: Task, circuits: Circuits, supply: Supply) -> None:
        self._task, self._circuits, self._supply = task, circuits, supply
        self._retry = task.options.on_invalid == "retry"
        self._repaired: list[int] = []
        self._flipped: list[Side] = []

    def draft(self, index: int) -> Asking[Draft]:
        supply, partitioning = self._supply, self._circuits.partitioning
        supply.start_content(derived_seed(self._task.seed, index))
        supply.jobs_left = 2 * len(partitioning) + _SPARE_DEVICE_JOBS
        cells = yield from self._content(attempts_for(partitioning.longest_run * len(partitioning)))
        supply.stats.measured_cells = len(partitioning.cells)
        draft = supply.draft(cells, self._task.seed, index)
        return replace(draft, repaired=sorted(self._repaired), flipped_edges=self._flipped)

    def _content(self, attempts: int) -> Asking[Ints]:
        """Islands are valid or not on their own, so only the broken ones start over."""
        problem = self._task.problem
        content, waiting = problem.start.copy(), problem.start == UNPLACED
        for _ in range(attempts):
            conflicts = yield from self._attempt(content, waiting)
            if not self._retry:
                return content
            broken = violations(problem, content)
            if len(broken) == 0:
                return content
            self._supply.stats.retries += 1
            waiting = self._circuits.islands_of(broken) & (problem.start == UNPLACED)
            content[waiting] = UNPLACED
        raise gave_up(problem, attempts, int((conflicts or broken)[0]))

    def _attempt(self, content: Ints, waiting: Bools) -> Asking[list[int]]:
        """Measure the waiting cells into the content, and list those where nothing fitted."""
        circuits, count = self._circuits, len(self._circuits.partitioning)
        conflicts: list[int] = []
        for number in range(count):
            self._task.run.report(number / count)
            parts = circuits.first if number == 0 else circuits.parts(number, content, waiting)
            wanted = [(circuit, cells[waiting[cells[:, 0]]]) for circuit, cells in parts]
            stuck = yield from self._measure(wanted, content)
            conflicts += stuck
            if stuck and self._retry:
                waiting = waiting & ~circuits.islands_of(np.array(stuck))
                if not waiting.any():
                    break
        return conflicts

    def _measure(self, wanted: list[tuple[Circuit, Ints]], content: Ints) -> Asking[list[int]]:
        backend, stats = self._circuits.backend, self._supply.stats
        for circuit, cells in wanted:
            with advising(self._task, cells.shape[1]):
                backend.require_fit(circuit, self._task.run)
        stuck: list[int] = []
        for _ in range(_NOISE_RETRIES):
            wanted = [(circuit, cells) for circuit, cells in wanted if len(cells)]
            measured, again = (yield from self._supply.measure(wanted)), []
            for (circuit, cells), shots in zip(wanted, measured, strict=True):
                content[cells] = self._mended(circuit, cells, shots)
                stuck += cells[shots.conflict[:, None] & (shots.tiles == UNPLACED)].tolist()
                if self._retry and shots.faults.any():
                    again.append((circuit, cells[shots.noise]))
                    stats.dropped_measurements += again[-1][1].size
            if not again:
                return stuck
            stats.retries += 1
            wanted = again
        raise NotFoundError(
            f"noise broke {_NOISE_RETRIES} shots in a row from {backend.name}, of a circuit with "
            f"{wanted[0][0].two_qubit_gates} two-qubit gates. Use hwfc with more partitions, or "
            "set --on-invalid to repair or keep."
        )

    def _mended(self, circuit: Circuit, cells: Ints, shots: Outcomes) -> Ints:
        """The shots' tiles, after flipping edges if repair is asked for and edges were measured."""
        reading, repair = circuit.reading, self._task.options.on_invalid == "repair"
        if not (repair and isinstance(reading, EdgeReading) and shots.noise.any()):
            return shots.tiles
        flips = reading.flips(shots.bits)
        tiles = reading.tiles(shots.bits ^ flips)
        self._repaired += cells[tiles != shots.tiles].tolist()
        for copy, qubit in np.argwhere(flips).tolist():
            step, direction = reading.edges[qubit]
            self._flipped.append(Side(int(cells[copy, step]), direction))
        return tiles
