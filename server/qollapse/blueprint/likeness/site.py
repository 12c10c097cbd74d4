"""The part of a region that is to look like the sample, and what the controls want there."""

import math
from functools import cached_property

import numpy as np

from qollapse.blueprint.following import MISMATCH
from qollapse.blueprint.kernels.matching import BEYOND, REAL, UNKNOWN
from qollapse.blueprint.likeness.frames import Frame
from qollapse.blueprint.likeness.pyramid import pyramid_of
from qollapse.model.arrays import Bools, Floats, Ints, Words
from qollapse.model.problem import Problem
from qollapse.model.zones import Zones

CONTEXT = 5
"""How many cells around those to fill are looked at."""
_POOR_SAMPLE, _QUICK_CELLS, _LEAST_EFFORT = 128, 2400, 0.3
"""Effort falls from a sample of 1,024 cells to one of 128, unless the region is quick anyway."""


class Site:
    """Its cells are numbered from 0, and `cells` gives each one's index in the region's box."""

    def __init__(self, problem: Problem, seed: int, kept: Ints) -> None:
        self.problem, self.seed = problem, seed
        self.pyramid = pyramid_of(problem.model)
        known = np.maximum(problem.existing, kept)
        part, cells = problem.topology.cropped(problem.topology.inside & (known < 0), CONTEXT)
        self.frame, self.cells = Frame(part, np.zeros(len(cells), bool)), cells[part.cells]
        self.number = np.full(problem.topology.count, -1, np.int32)
        self.number[self.cells] = np.arange(len(self.cells))
        self.known: Ints = known[self.cells]
        """The tile that stays in each cell, or a negative number."""
        self.free: Bools = self.known < 0
        self.places = self.places_in(self.frame, ~self.free)
        richness = math.log2(len(self.pyramid.tiles) / _POOR_SAMPLE) / 3
        self.is_rich = richness > 0
        """Otherwise the sample has so few windows that no draft can be made of them alone."""
        self.effort = min(max(richness, _QUICK_CELLS / int(self.free.sum()), _LEAST_EFFORT), 1.0)
        """A large region gets less search if its sample has few windows to choose from."""
        self.height = problem.heights[self.cells]
        scales = problem.tile_scales
        zone_of = scales.of[self.cells]
        usual = (
            np.bincount(zone_of[self.free], minlength=len(scales.rows))
            @ scales.rows
            / self.free.sum()
        )
        self.preferences: Floats = usual * self.pyramid.edits
        """What edits and local controls multiply each tile's weight by, on average."""
        with np.errstate(divide="ignore", invalid="ignore"):
            tilts = np.log(usual / scales.rows).clip(-MISMATCH, MISMATCH)
        self.pulls = Zones(zone_of, np.nan_to_num(tilts, nan=MISMATCH))
        """What a tile costs at a cell, beyond that average."""

    @cached_property
    def openness(self) -> float:
        """The share of the cells to fill that lie away from drawn ones. A small gap should go on
        as its surroundings do, and not hold some of everything."""
        return float((~self._near(self._near(~self.free))).sum() / self.free.sum())

    def places_in(self, frame: Frame, known: Bools) -> Ints:
        """The map may go on past tiles that are there already, so they are no edge. Nor has it
        any if the user turned the sample's edges off."""
        learned = self.problem.model.learned
        known = known | bool(learned and not learned.options.get("find_edges", True))
        places = frame.places(self.pyramid.window)
        if known.any():
            places[(places & 3 == BEYOND) & known[places >> 2]] += UNKNOWN - BEYOND
        return places

    def add_pulls(self, more: Zones) -> None:
        count = len(more.rows)
        pairs, of = np.unique(self.pulls.of.astype(np.int64) * count + more.of, return_inverse=True)
        rows = self.pulls.rows[pairs // count] + more.rows[pairs % count]
        self.pulls = Zones(of.astype(np.int32), rows)

    def _near(self, chosen: Bools) -> Bools:
        """The cells whose window holds one of the chosen."""
        places = self.places[chosen]
        found = np.zeros(len(chosen), bool)
        found[places[places & 3 == REAL] >> 2] = True
        return found

    def noise(self, salt: int, keys: Ints | None = None) -> Words:
        """A random number for each cell, or each key, that depends on nothing else."""
        start = (self.seed << 32 | salt) * 0x9E3779B97F4A7C15 % 2**64
        words = (self.cells if keys is None else keys).astype(np.uint64) + np.uint64(start)
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xBF58476D1CE4E5B9):
            words = (words ^ words >> np.uint64(29)) * np.uint64(factor)
        return np.asarray(words ^ words >> np.uint64(32))
