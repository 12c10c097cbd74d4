"""A box of nodes with room for the compiled loop. One thread at a time may use it."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Bools, Ints, Words, indices
from qollapse.model.limits import require_within
from qollapse.model.run import Run
from qollapse.solver.kernels.domains import new_domains
from qollapse.solver.kernels.graph import graph_of, new_ball
from qollapse.solver.kernels.propagation import PAUSED
from qollapse.solver.kernels.supports import new_scratch
from qollapse.world.kernels.agenda import new_agenda
from qollapse.world.kernels.refilling import FILLED, IMPOSSIBLE, LOADING, OPEN, TRY, Site, refill
from qollapse.world.section import Section, Triple

_EFFORT_PER_NODE = 12
_FUEL = 50_000
"""Propagation between two looks at the run. It never changes a result."""


def seed_of(*parts: object) -> int:
    """64 bits from whole numbers of any size, and words."""
    text = "/".join(map(str, parts))
    return int.from_bytes(hashlib.blake2s(text.encode(), digest_size=8).digest())


class Box:
    def __init__(
        self,
        section: Section,
        shape: Triple,
        periodic: bool = False,
        weights: NDArray[np.int64] | None = None,
        ignored: Bools | None = None,
    ) -> None:
        """`weights` are [zone, option], in place of the section's. Then set the `zones`.

        Two `ignored` nodes need not fit each other.
        """
        self.shape = shape
        self.refuted = False
        """Whether the last attempt proved that there is no way to fill it."""
        count, width = math.prod(shape), section.start.shape[-1]
        require_within("cells", count, "a block of this world has")
        require_within("table_bytes", 32 * count * width, "a block of this world needs")
        topology = section.topology(shape, periodic)
        links = []
        for direction in range(len(topology.lattice.directions)):
            here, there = topology.links(direction)
            kept = slice(None) if ignored is None else ~(ignored.flat[here] & ignored.flat[there])
            links.append((here[kept], there[kept], direction))
        start = section.repeated(section.start, shape).reshape(count, width)
        zone_of = section.repeated(section.odds.zone_of.reshape(section.shape), shape).ravel()
        odds = section.odds if weights is None else section.odds._replace(weights=weights)
        self.zones = zone_of.reshape(shape)
        self.start = start.reshape(*shape, width)
        """What each open node may take. It can be narrowed for an attempt."""
        breadth = np.bitwise_count(start).sum(axis=1)
        self._most_effort = 500 + _EFFORT_PER_NODE * count
        self._states = np.zeros(shape, np.int32)
        self._site = Site(
            graph_of(count, links),
            section.relations,
            new_scratch(section.relations, width),
            new_domains(start.copy(), count),
            odds._replace(zone_of=zone_of),
            new_agenda(count),
            new_ball(count),
            start,
            indices(breadth < breadth.max()),
            np.zeros(count, np.int32),
            start.copy(),
            np.zeros(count, np.int32),
            np.zeros(width, np.uint64),
            self._states.reshape(-1),
            np.zeros(1, TRY)[0],
        )

    def filled(self, given: Ints | int, seed: int, run: Run, effort: int = 0) -> Ints | None:
        """The states with all OPEN ones filled, or None if that takes too much effort."""
        outcome = self._work(given, seed, effort or self._most_effort, run)
        self.refuted = outcome == IMPOSSIBLE
        return self._states.copy() if outcome == FILLED else None

    @property
    def effort(self) -> int:
        """What the last attempt took. It is counted in steps, never in seconds."""
        return self._most_effort - int(self._site.attempt["effort"])

    def possible(self, run: Run) -> Words | None:
        """What propagation leaves of each node's states, or None if some node is left none."""
        if self._work(OPEN, 0, 0, run) == IMPOSSIBLE:
            return None
        return self._site.base.reshape(*self.shape, -1).copy()

    def _work(self, given: Ints | int, seed: int, effort: int, run: Run) -> int:
        site, outcome = self._site, PAUSED
        self._states[:] = given
        site.attempt["seed"], site.attempt["effort"], site.attempt["phase"] = seed, effort, LOADING
        while outcome == PAUSED:
            run.check()
            site.domains.now["fuel"] = _FUEL
            outcome = refill(site)
        return outcome
