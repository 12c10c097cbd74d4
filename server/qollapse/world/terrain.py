"""All that the worlds of one model share, whatever their seeds."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qollapse.model.arrays import Ints
from qollapse.model.constraints.local import Border, WeightMap
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.lattice import AXES
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run
from qollapse.model.topology import topology_of
from qollapse.world.axes import endless_axes, require_honourable
from qollapse.world.background import background_of
from qollapse.world.layers import Ground, Solver
from qollapse.world.section import Section, Triple, staggered_axis
from qollapse.world.solving import BlockSolver


class Terrain:
    """Checked when it is made. Threads may share it."""

    def __init__(
        self,
        model: Model,
        size: Sequence[int],
        endless: Sequence[str] = (),
        layout: str = "",
        controls: Controls | None = None,
    ) -> None:
        self.endless = endless_axes(model, endless)
        topology = topology_of(Region(size, layout=layout or model.region.layout), model.geometry)
        self.size, self.layout = topology.size, topology.layout
        staggered = staggered_axis(self.layout)
        if staggered in self.endless and self.size[AXES.index(staggered)] % 2:
            raise BadInputError(f"chunks with {self.layout} need an even side along {staggered}.")
        bare = replace(model, controls=Controls(), region=Region())
        ring = Problem(bare, Region(self.size, wrap=self.endless, layout=self.layout))
        own = [border for border in model.controls.borders if _has_cells(border, ring)]
        controls = replace(model.controls, borders=own).plus(controls or Controls())
        require_honourable(model, controls, self.endless)
        for border in controls.borders:
            if not _has_cells(border, ring):
                raise BadInputError(f"{border.describe()}: the world has no end there.")
        # A world's border covers a side even where the world is one cell thick.
        every = model.geometry.directions
        borders = [replace(each, sides=each.sides or every) for each in controls.borders]
        controls = replace(controls, borders=borders)
        self.section = Section(bare, self.size, self.endless, self.layout, controls)
        self._plain = BlockSolver(self.section)
        self.notes: Sequence[Note] = ()
        maps = [*controls.weight_maps, *(_as_map(border, ring) for border in controls.borders)]
        self.problem = Problem(
            bare,
            Region(self.size, layout=self.layout),
            replace(controls, borders=(), weight_maps=maps),
        )
        """What each chunk, taken alone, is a valid content of."""
        self.token = object()
        """Names this terrain in the block cache without keeping it alive."""
        self._background: Ints | None = None
        self._lock = threading.Lock()

    def background(self, run: Run) -> Ints:
        """The first caller finds it, and others wait."""
        while self._background is None:
            run.check()
            if self._lock.acquire(timeout=0.1):
                try:
                    if self._background is None:
                        self._background = self._prepare(run)
                finally:
                    self._lock.release()
        return self._background

    def solver(self, seed: int) -> Solver:
        """How the `wfc` world of this seed solves a block, once the background is found."""
        return self._plain

    def tiles(self, states: Ints) -> Ints:
        return self.section.tiles(states)

    def route(self, layers: Ground, corner: Triple, run: Run) -> list[int]:
        """The cells of a chunk that the world's route passes."""
        return []

    def _prepare(self, run: Run) -> Ints:
        return background_of(self.section, run)


def _has_cells(border: Border, ring: Problem) -> bool:
    topology = ring.topology
    sides = [topology.lattice.direction(side) for side in border.sides]
    return bool((topology.steps[sides or slice(None)] < 0).any())


def _as_map(border: Border, ring: Problem) -> WeightMap:
    """A border binds where the world ends, not where a chunk does."""
    cells, others, _ = ring.scale_of(border)
    values = np.ones(ring.topology.count)
    values[cells] = 0.0 if others.any() else 1.0
    names = [name for name, other in zip(ring.model.names, others, strict=True) if other]
    return WeightMap(names or border.tiles, values.tolist())
