"""The loop of guided HWFC: pick clusters, measure them in one job, apply and propagate."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qollapse.model.arrays import UNPLACED, Words
from qollapse.model.content import Draft
from qollapse.model.errors import NotFoundError
from qollapse.model.note import Note
from qollapse.model.task import Task, derived_seed
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.guided.careful import CarefulWave, Watchdog
from qollapse.quantum.guided.cluster import Cluster
from qollapse.quantum.guided.offers import Offers
from qollapse.quantum.guided.picking import Picker
from qollapse.quantum.supplies import supply_for
from qollapse.quantum.supplies.sharing import side_by_side
from qollapse.quantum.supplies.supply import Asking
from qollapse.quantum.synthesis.circuit import Circuit
from qollapse.search.guiding import biased_wave, planned
from qollapse.solver.wave import Outcome, Wave

_DEFAULT_QUBITS = 8
_MOST_NOISY_ROUNDS = 20
_SHOTS_PER_CLUSTER = 4
_DEVICE_SETBACKS = 10
"""The jobs that a content may send to a real device in rounds that gain no ground."""
_PLANNED = Note(
    "classical-way",
    "the way through was planned without circuits, and its cells were held to tiles that keep it "
    "open. Every choice that was left was measured.",
)
_CLASSICAL = Note(
    "classical-blueprint",
    "the large shapes were planned without circuits. Every choice was measured, but with odds that "
    "strongly favour that plan. To leave all to the circuits, give no likeness, sketch or share.",
)


class _Shot(NamedTuple):
    values: list[int]
    faults: int


def drafts(task: Task) -> Iterator[Draft]:
    backend = backend_named(task.backend)
    backend.start(task.run)

    def draft(number: int, sharers: int) -> Asking[Draft]:
        seed = derived_seed(task.seed, number)
        held = planned(task.problem, seed, task.run, task.options.likeness or 0)
        own = replace(task, problem=held) if held else task
        made = yield from _Rounds(own, backend, seed, sharers).draft()
        return replace(made, notes=[*made.notes, _PLANNED]) if held else made

    return side_by_side(task, backend, draft)


class _Rounds:
    def __init__(self, task: Task, backend: Backend, seed: int, sharers: int) -> None:
        self._task, self._backend, self._seed = task, backend, seed
        likeness = task.options.likeness or 0
        self._steered = task.problem.is_steered(likeness)
        self._wave = (
            biased_wave(task.problem, seed, task.run, likeness)
            if self._steered
            else Wave(task.problem, seed, task.run)
        )
        self._watchdog: Watchdog | None = Watchdog(self._wave, task.problem, task.run)
        self._supply = supply_for(task, backend, seed, sharers)
        self._supply.start_content(seed)
        self._supply.counts_copies, self._supply.jobs_left = True, _DEVICE_SETBACKS
        self._keep = task.options.on_invalid == "keep"
        self._noisy_rounds = 0
        self._measured: dict[int, int] = {}
        """The option that a measurement gave each node."""
        self._faults: dict[int, int] = {}
        """Under "keep", the tiles that noise put in cells where they do not fit."""

    def draft(self) -> Asking[Draft]:
        if (solution := (yield from self._fill())) is not None:
            self._wave = CarefulWave(self._task.problem, self._seed, self._task.run, solution)
            self._watchdog, self._measured, self._faults = None, {}, {}
            yield from self._fill()
        stats, cells = self._supply.stats, self._wave.cells()
        stats.measured_cells = sum(
            self._offers.at(node).options[0] == option for node, option in self._measured.items()
        )
        stats.forced_cells = max(int(self._task.problem.free.sum()) - stats.measured_cells, 0)
        cells[list(self._faults)] = list(self._faults.values())
        draft = self._supply.draft(cells, self._seed)
        return replace(draft, notes=[_CLASSICAL, *draft.notes]) if self._steered else draft

    def _fill(self) -> Asking[Words | None]:
        """Decide every node, or stop with the proof of a content that repair does not reach."""
        wave, supply, run = self._wave, self._supply, self._task.run
        self._offers = Offers(wave)
        qubits = self._task.options.max_qubits or _DEFAULT_QUBITS
        picker = Picker(wave, self._offers, supply, qubits, self._backend.queues, self._seed)
        furthest = 0.0
        while not wave.done:
            run.check()
            jobs_left, spoiled = supply.jobs_left, False
            clusters = picker.clusters(frontier := wave.frontier().tolist(), run)
            shots = yield from self._measure(clusters)
            for node in self._applied(clusters, shots) if clusters else self._forced(frontier[0]):
                spoiled = True
                if self._watchdog and (found := self._watchdog.after_dead_end(node)) is not None:
                    return found
            if (wave.progress, not spoiled and not self._noisy_rounds) > (furthest, False):
                furthest, supply.jobs_left = wave.progress, jobs_left
            run.report(wave.progress)
        return None

    def _forced(self, node: int) -> Iterator[int]:
        """A constraint leaves the node one option. Yields it, if that is a dead end."""
        if self._wave.choose(node, self._wave.options(node)[0]) is not Outcome.KEPT:
            yield node

    def _applied(self, clusters: list[Cluster], shots: list[_Shot]) -> Iterator[int]:
        """Yields a node at each dead end."""
        self._noisy_rounds = self._noisy_rounds + 1 if all(each.faults for each in shots) else 0
        if self._noisy_rounds == _MOST_NOISY_ROUNDS:
            raise NotFoundError(
                f"noise broke every shot from {self._backend.name} in {_MOST_NOISY_ROUNDS} rounds "
                "in a row. Lower --max-qubits, or choose another backend."
            )
        for cluster, shot in zip(clusters, shots, strict=True):
            self._task.run.check()
            if not self._apply(cluster, shot.values, shot.faults > 0):
                yield cluster.nodes[0]

    def _measure(self, clusters: list[Cluster]) -> Asking[list[_Shot]]:
        """A shot for each cluster. One that noise broke gives way to another of the same job."""
        shots = yield from self._shots(clusters)
        for number, cluster in enumerate(() if self._keep else clusters):
            for _ in range(_SHOTS_PER_CLUSTER):
                if not shots[number].faults or not self._supply.has_spare(cluster.circuit):
                    break
                self._supply.stats.dropped_measurements += len(cluster.nodes)
                (shots[number],) = yield from self._shots([cluster])
        return shots

    def _shots(self, clusters: list[Cluster]) -> Asking[list[_Shot]]:
        alike: dict[Circuit, list[list[int]]] = {}
        for cluster in clusters:
            alike.setdefault(cluster.circuit, []).append(cluster.nodes)
        cell_of = self._wave.network.outline.cell_of
        found = yield from self._supply.measure([(c, cell_of[alike[c]]) for c in alike])
        shots = {
            circuit: map(_Shot, each.tiles.tolist(), each.faults.tolist())
            for circuit, each in zip(alike, found, strict=True)
        }
        return [next(shots[cluster.circuit]) for cluster in clusters]

    def _apply(self, cluster: Cluster, values: list[int], noise: bool) -> bool:
        """False at a dead end. A choice that is dropped leaves the others their odds, by weight."""
        stats, groups = self._supply.stats, cluster.odds.groups
        for step, (node, offer) in enumerate(zip(cluster.nodes, cluster.offers, strict=True)):
            now = self._offers.at(node).members
            chosen = cluster.chosen(step, values[step]) if values[step] >= 0 else []
            # Options that an erased patch gave back had no chance in the circuit.
            current = now == offer.members if groups else now <= offer.members
            if now.isdisjoint(chosen) or not current or (noise and not self._keep):
                stats.dropped_measurements += 1
                if noise and self._keep and now.isdisjoint(chosen) and not groups:
                    self._keep_fault(node, chosen)
                continue
            options = chosen[0] if len(chosen) == 1 else np.array(chosen, np.int32)
            if len(now) > 1 and self._wave.choose(node, options) is not Outcome.KEPT:
                stats.dropped_measurements += len(values) - step
                stats.retries += 1
                return False
            if len(chosen) == 1:
                self._measured[node] = chosen[0]
        return True

    def _keep_fault(self, node: int, chosen: list[int]) -> None:
        network = self._wave.network
        cell, tile = int(network.outline.cell_of[node]), UNPLACED
        if self._task.problem.free[cell] and network.outline.node_of[cell] == node:
            if chosen:
                state = np.argmax(network.weights.option_of == chosen[0])
                tile = int(network.outline.tiles[network.outline.view_of[cell], state])
            self._faults[cell] = tile
