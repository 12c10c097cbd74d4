"""Fill a region partition by partition from circuits: the work that QWFC and HWFC share."""

import itertools
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cached_property

import numpy as np

from qollapse.classical.retries import attempts_for, gave_up
from qollapse.classical.selection import TileSelection
from qollapse.model.arrays import UNPLACED, Bools, Ints
from qollapse.model.content import Draft, Side, Stats
from qollapse.model.errors import ImpossibleError, NotFoundError
from qollapse.model.task import Task
from qollapse.model.verify import violations
from qollapse.quantum.backends import backend_named
from qollapse.quantum.cache import Cache
from qollapse.quantum.edges.reading import EdgeReading
from qollapse.quantum.fixed_order.choosing import circuit_for
from qollapse.quantum.fixed_order.parts import Part, Partitioning, islands
from qollapse.quantum.fixed_order.sizes import advising, require_few_cells, require_few_qubits
from qollapse.quantum.shots import Shots
from qollapse.quantum.synthesis.building import Style
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.quantum.synthesis.plan import Outcomes

_NOISE_RETRIES = 1000
_DEVICE_ATTEMPTS = 10

_circuits: Cache[Circuit] = Cache(150_000, lambda circuit: circuit.size)


class Filling:
    def __init__(self, task: Task, partitions: Sequence[Ints]) -> None:
        started = time.perf_counter()
        self._task, self._problem, options = task, task.problem, task.options
        self._selection = TileSelection(task.problem, task.run)
        self._backend = backend_named(task.backend)
        self._partitioning = Partitioning(self._selection, partitions)
        self._single = len(self._partitioning) == 1
        thorough = self._single or self._backend.noisy
        self._style = Style(options.conflict_qubit, options.reuse_qubits, thorough)
        self._shots = Shots(self._backend, task.seed, task.run, options.record_circuits)
        self._retry = options.on_invalid == "retry"
        self._repaired: list[int] = []
        self._flipped: list[Side] = []
        self._attempts = attempts_for(self._partitioning.longest_run * len(self._partitioning))
        if self._backend.real and not self._single:
            self._attempts = _DEVICE_ATTEMPTS
        with advising(self._task, self._partitioning.longest_run):
            require_few_cells(self._partitioning.longest_run, options)
        self._first = self._first_parts() if len(self._partitioning) else []
        self._shots.stats.milliseconds = 1000 * (time.perf_counter() - started)

    def drafts(self) -> Iterator[Draft]:
        """The backend starts only now: a refusal need not wait for it, and no content counts it."""
        with advising(self._task, self._partitioning.longest_run):
            self._backend.start(self._task.run)
        return self._drafts()

    def _drafts(self) -> Iterator[Draft]:
        indices, measured = itertools.count(), len(self._partitioning.cells)
        for index in indices:
            if self._backend.real and self._single and self._task.count:
                self._shots.contents_ahead = self._task.count - index - 1
            self._repaired, self._flipped = [], []
            cells = self._content()
            self._shots.stats.measured_cells = measured
            yield Draft(
                cells,
                self._task.seed,
                index,
                self._shots.stats,
                self._shots.records,
                repaired=sorted(self._repaired),
                flipped_edges=self._flipped,
            )
            self._shots.start_content()
            for cells, stats in self._ready_contents():
                stats.measured_cells = measured
                yield Draft(cells, self._task.seed, next(indices), stats)

    def _ready_contents(self) -> Iterator[tuple[Ints, Stats]]:
        """Where one circuit makes a whole content, its spare shots are the next contents."""
        if not self._single or len(self._first) != 1:
            return
        ((circuit, cells),) = self._first
        with closing(self._shots.sound_spares(circuit, len(cells))) as spares:
            for tiles, stats in spares:
                content = self._problem.start.copy()
                content[cells] = tiles
                if self._retry and len(violations(self._problem, content)):
                    return
                yield content, stats

    def _content(self) -> Ints:
        """Islands are valid or not on their own, so only the broken ones start over."""
        start = self._problem.start
        content, waiting = start.copy(), start == UNPLACED
        for _ in range(self._attempts):
            conflicts = self._attempt(content, waiting)
            if not self._retry:
                return content
            broken = violations(self._problem, content)
            if len(broken) == 0:
                return content
            self._shots.stats.retries += 1
            waiting = self._islands_of(broken) & (start == UNPLACED)
            content[waiting] = UNPLACED
        raise gave_up(self._problem, self._attempts, int((conflicts or broken)[0]))

    def _attempt(self, content: Ints, waiting: Bools) -> list[int]:
        """Measure the waiting cells into the content, and list those where nothing fitted."""
        conflicts: list[int] = []
        for number in range(len(self._partitioning)):
            self._task.run.report(number / len(self._partitioning))
            parts = self._first if number == 0 else self._parts(number, content, waiting)
            wanted = [(circuit, cells[waiting[cells[:, 0]]]) for circuit, cells in parts]
            stuck = self._measure(wanted, content)
            conflicts += stuck
            if stuck and self._retry:
                waiting = waiting & ~self._islands_of(np.array(stuck))
                if not waiting.any():
                    break
        return conflicts

    def _measure(self, wanted: list[tuple[Circuit, Ints]], content: Ints) -> list[int]:
        for circuit, cells in wanted:
            with advising(self._task, cells.shape[1]):
                self._backend.require_fit(circuit, self._task.run)
        stuck: list[int] = []
        for _ in range(_NOISE_RETRIES):
            wanted = [(circuit, cells) for circuit, cells in wanted if len(cells)]
            again = []
            for (circuit, cells), shots in zip(wanted, self._shots.measure(wanted), strict=True):
                content[cells] = self._mended(circuit, cells, shots)
                stuck += cells[shots.conflict[:, None] & (shots.tiles == UNPLACED)].tolist()
                if self._retry and shots.noise.any():
                    again.append((circuit, cells[shots.noise]))
                    self._shots.stats.dropped_measurements += again[-1][1].size
            if not again:
                return stuck
            self._shots.stats.retries += 1
            wanted = again
        raise NotFoundError(
            f"noise on {self._backend.name} broke {_NOISE_RETRIES} shots in a row of a circuit "
            f"with {wanted[0][0].two_qubit_gates} two-qubit gates. Use hwfc with more partitions, "
            "or set on-invalid to repair or keep."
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

    def _first_parts(self) -> list[tuple[Circuit, Ints]]:
        """The first partition follows no other, so all contents share its circuits."""
        start = self._problem.start
        parts = self._parts(0, start, start == UNPLACED)
        for circuit, cells in parts if self._retry and not self._selection.functional else ():
            if (step := circuit.reading.dead_end) is not None:
                topology, cell = self._problem.topology, int(cells[0, step])
                raise ImpossibleError(
                    f"nothing fits at {topology.place(cell)}, whatever the cells before it "
                    "hold. The method wfc explains why.",
                    at=topology.position(cell),
                )
        return parts

    def _parts(self, number: int, content: Ints, waiting: Bools) -> list[tuple[Circuit, Ints]]:
        parts = self._partitioning.parts(number, content)
        parts = [Part(key, cells[waiting[cells[:, 0]]]) for key, cells in parts]
        return [(self._circuit(part, content), part.cells) for part in parts if len(part.cells)]

    def _circuit(self, part: Part, content: Ints) -> Circuit:
        def make() -> Circuit:
            cells = part.cells[0].tolist()
            return circuit_for(self._selection, cells, content, self._style, options)

        options = self._task.options
        key = weakref.ref(self._problem.model), part.fingerprint, self._style, options.max_qubits
        with advising(self._task, part.cells.shape[1]):
            circuit = make() if self._selection.functional else _circuits.get(key, make)
            require_few_qubits(circuit.qubits, self._task.options)
            self._backend.screen(circuit)
        return circuit

    @cached_property
    def _island(self) -> Ints:
        return islands(self._selection)

    def _islands_of(self, cells: Ints) -> Bools:
        chosen = np.zeros(len(self._island), bool)
        chosen[self._island[cells]] = True
        return chosen[self._island]
