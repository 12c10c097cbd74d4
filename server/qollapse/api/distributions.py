"""The exact probability of every map."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from qollapse.api.arguments import options_of, region_and_controls, require_known
from qollapse.api.loading import ModelLike, files_of
from qollapse.api.options import Location, ProblemArguments
from qollapse.api.problems import problem_of
from qollapse.api.result import Result
from qollapse.classical.distribution import Exact, by_least_entropy, in_order
from qollapse.classical.orders import order_of
from qollapse.classical.selection import TileSelection
from qollapse.engine.methods import options_for
from qollapse.formats.files import noting_reads, shown
from qollapse.formats.outputs import Outputs
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, quote
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run

_PICTURED = 5


class DistributionArguments(ProblemArguments, total=False):
    method: str
    order: str | Sequence[int]


class Distribution:
    """Every valid map that a method can draw, the likeliest first."""

    def __init__(
        self,
        exact: Exact,
        problem: Problem,
        region: Region,
        method: str,
        inputs: Collection[Path] = (),
    ) -> None:
        self._problem, self._region, self._inputs = problem, region, inputs
        self.method = method
        self.tiles = problem.model.names
        self.cells: NDArray[np.int32] = exact.contents.reshape(-1, *problem.topology.size[::-1])
        """Indexed [map, y, x] or [map, z, y, x]."""
        self.probabilities: NDArray[np.float64] = exact.probabilities
        """Given that the draw is valid, so they sum to 1."""
        self.valid_share = exact.valid_share
        """The chance of a valid draw."""

    def __len__(self) -> int:
        return len(self.cells)

    def __repr__(self) -> str:
        return f"<Distribution of {self.method}: {len(self)} contents>"

    def result(self, rank: int) -> Result:
        """A map by its rank, to picture or to save. It was not drawn, so it has no stats."""
        model, topology = self._problem.model, self._problem.topology
        content = Content(
            self.tiles,
            topology.size,
            self.cells[rank].ravel(),
            valid=True,
            method=self.method,
            lattice=model.lattice,
            layout=topology.layout,
        )
        return Result(content, model, self._region, self._inputs)

    def as_json(self) -> Iterator[dict[str, Any]]:
        """The lines that `--json` prints."""
        for cells, probability in zip(self.cells, self.probabilities.tolist(), strict=True):
            yield {
                "tiles": list(self.tiles),
                "size": list(self._problem.topology.size),
                "cells": cells.ravel().tolist(),
                "probability": probability,
                "validShare": self.valid_share,
            }

    def save(self, path: Location, *, overwrite: bool = False) -> None:
        """Plot the probabilities and the likeliest maps, as a PNG."""
        if Path(path).suffix.lower() != ".png":
            raise BadInputError(f"a plot is a PNG: end {shown(path)} with .png.")
        from qollapse.api.figures import distribution_figure

        title = f"{self.method}: {len(self):,} maps, {self.valid_share:.1%} of draws valid"
        likeliest = [self.result(rank) for rank in range(min(len(self), _PICTURED))]
        figure = distribution_figure(title, {self.method: self.probabilities}, likeliest)
        Outputs(overwrite, self._inputs).reading(files_of(self._problem.model)).write(
            {path: figure}
        )


def distribution(model: ModelLike, **arguments: Unpack[DistributionArguments]) -> Distribution:
    """What `generate` draws from with the method "qwfc" (the default) or "cwfc", exactly."""
    require_known(arguments, DistributionArguments)
    method = str(arguments.get("method") or "qwfc").strip().lower()
    if method not in ("qwfc", "cwfc"):
        raise BadInputError(
            f'an exact distribution is for "qwfc" or "cwfc", not {quote(method)}. That of hwfc is '
            "that of qwfc with its partitions, one after another, as the order."
        )
    order = options_for(method, options_of(arguments)).order
    with noting_reads() as inputs:
        problem = problem_of(model, arguments)
    selection = TileSelection(problem, Run())
    if method == "cwfc":
        exact = by_least_entropy(selection)
    else:
        exact = in_order(selection, order_of(problem, order))
    return Distribution(
        exact, problem, region_and_controls(problem.model, arguments)[0], method, inputs
    )
