"""The loop of guided HWFC: pick clusters, measure them in one job, apply and propagate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qollapse.blueprint.steering import leaning_wave, notes_on_wishes
from qollapse.model.arrays import UNPLACED, Ints, Words
from qollapse.model.content import Draft
from qollapse.model.errors import NotFoundError
from qollapse.model.note import Note
from qollapse.model.task import Task
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.guided.careful import CarefulWave, Watchdog
from qollapse.quantum.guided.cluster import Cluster
from qollapse.quantum.guided.picking import Picker
from qollapse.quantum.shots import Shots
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.routing.method import routed
from qollapse.solver.wave import Outcome, Wave

_DEFAULT_QUBITS = 8
_MOST_NOISY_ROUNDS = 20
_SHOTS_PER_CLUSTER = 4
_PLANNED = Note(
    "classical-way",
    "the way was planned classically, and its cells were held to tiles that keep it open. Each "
    "free choice was measured.",
)
_CLASSICAL = Note(
    "classical-blueprint",
    "the shapes come from a classical blueprint. Each free choice was measured, with odds that "
    "strongly favour that blueprint.",
)


def drafts(task: Task) -> Iterator[Draft]:
    backend = backend_named(task.backend)
    backend.start(task.run)
    return (_draft(task, backend, seed) for seed in task.seeds())


def _draft(task: Task, backend: Backend, seed: int) -> Draft:
    planned = routed(task.problem, seed, task.run, task.options.likeness or 0)
    if planned is None:
        return _Rounds(task, backend, seed).draft()
    draft = _Rounds(replace(task, problem=planned.problem), backend, seed).draft()
    return replace(draft, notes=[*draft.notes, _PLANNED])


class _Rounds:
    def __init__(self, task: Task, backend: Backend, seed: int) -> None:
        self._task, self._backend, self._seed = task, backend, seed
        likeness = task.options.likeness or 0
        self._steered = task.problem.is_steered(likeness)
        self._wave = (
            leaning_wave(task.problem, seed, task.run, likeness)
            if self._steered
            else Wave(task.problem, seed, task.run)
        )
        self._watchdog: Watchdog | None = Watchdog(self._wave, task.problem, task.run)
        self._shots = Shots(backend, seed, task.run, task.options.record_circuits)
        self._keep = task.options.on_invalid == "keep"
        self._noisy_rounds = 0
        self._measured: dict[int, int] = {}
        """The option that a measurement gave each node."""
        self._faults: dict[int, int] = {}
        """Under "keep", the tiles that noise put in cells where they do not fit."""

    def draft(self) -> Draft:
        if (solution := self._fill()) is not None:
            self._wave = CarefulWave(self._task.problem, self._seed, self._task.run, solution)
            self._watchdog, self._measured, self._faults = None, {}, {}
            self._fill()
        wave, stats = self._wave, self._shots.stats
        cells = wave.cells()
        stats.measured_cells = sum(
            int(wave.options(node)[0][0] == option) for node, option in self._measured.items()
        )
        stats.forced_cells = max(int(self._task.problem.free.sum()) - stats.measured_cells, 0)
        cells[list(self._faults)] = list(self._faults.values())
        notes = [_CLASSICAL, *notes_on_wishes(self._task.problem, cells)] if self._steered else []
        return Draft(cells, self._seed, stats=stats, circuits=self._shots.records, notes=notes)

    def _fill(self) -> Words | None:
        """Decide every node, or stop with the proof of a content that repair does not reach."""
        run, qubits = self._task.run, self._task.options.max_qubits or _DEFAULT_QUBITS
        picker = Picker(self._wave, self._backend, qubits, self._seed, run)
        while not self._wave.done:
            run.check()
            for node in self._round(picker):
                if self._watchdog and (found := self._watchdog.after_dead_end(node)) is not None:
                    return found
            run.report(self._wave.progress)
        return None

    def _round(self, picker: Picker) -> Iterator[int]:
        """Yields a node at each dead end."""
        frontier = self._wave.frontier().tolist()
        clusters = picker.clusters(frontier)
        if not clusters:
            # A constraint leaves the node one option.
            options, _ = self._wave.options(frontier[0])
            if self._wave.choose(frontier[0], options) is not Outcome.KEPT:
                yield frontier[0]
            return
        shots = self._measure(clusters)
        self._noisy_rounds = self._noisy_rounds + 1 if all(noise for *_, noise in shots) else 0
        if self._noisy_rounds == _MOST_NOISY_ROUNDS:
            raise NotFoundError(
                f"noise on {self._backend.name} broke every shot of {_MOST_NOISY_ROUNDS} rounds in "
                "a row. Lower max-qubits, or choose another backend."
            )
        for cluster, values, noise in shots:
            self._task.run.check()
            if not self._apply(cluster, values, noise):
                yield cluster.nodes[0]

    def _measure(
        self, clusters: list[tuple[Cluster, Circuit]]
    ) -> list[tuple[Cluster, list[int], bool]]:
        """A shot for each cluster. One that noise broke gives way to another of the same job."""
        wanted = [(circuit, self._cells(cluster)) for cluster, circuit in clusters]
        results = []
        for (cluster, circuit), shot in zip(clusters, self._shots.measure(wanted), strict=True):
            for _ in range(0 if self._keep else _SHOTS_PER_CLUSTER):
                if not shot.noise[0] or not self._shots.has_spare(circuit):
                    break
                self._shots.stats.dropped_measurements += len(cluster.offers)
                (shot,) = self._shots.measure([(circuit, self._cells(cluster))])
            results.append((cluster, shot.tiles[0].tolist(), bool(shot.noise[0])))
        return results

    def _apply(self, cluster: Cluster, values: list[int], noise: bool) -> bool:
        """False at a dead end. A choice that is dropped leaves the others their odds, by weight."""
        wave, stats = self._wave, self._shots.stats
        for step, (offer, value) in enumerate(zip(cluster.offers, values, strict=True)):
            now = set(wave.options(offer.node)[0].tolist())
            chosen = cluster.chosen(step, value).tolist() if value >= 0 else []
            # Options that an erased patch gave back had no chance in the circuit.
            current = now <= set(offer.options.tolist())
            if cluster.groups:
                current = current and len(now) == len(offer.options)
            if now.isdisjoint(chosen) or not current or (noise and not self._keep):
                stats.dropped_measurements += 1
                if noise and self._keep and now.isdisjoint(chosen) and not cluster.groups:
                    self._keep_fault(offer.node, chosen)
            elif len(now) > 1:
                if wave.choose(offer.node, np.array(chosen, np.int32)) is not Outcome.KEPT:
                    stats.dropped_measurements += len(values) - step
                    stats.retries += 1
                    return False
                if len(chosen) == 1:
                    self._measured[offer.node] = chosen[0]
            else:
                self._measured[offer.node] = chosen[0]
        return True

    def _keep_fault(self, node: int, chosen: list[int]) -> None:
        network = self._wave.network
        cell, tile = int(network.outline.cell_of[node]), UNPLACED
        if self._task.problem.free[cell] and network.outline.node_of[cell] == node:
            if chosen:
                state = np.argmax(network.weights.option_of == chosen[0])
                tile = int(network.outline.tiles[network.outline.view_of[cell], state])
            self._faults[cell] = tile

    def _cells(self, cluster: Cluster) -> Ints:
        return self._wave.network.outline.cell_of[None, cluster.nodes]
