"""What a world's nodes hold: merged rules, or the patterns of the overlapping model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import ImpossibleError
from qollapse.model.model import Model
from qollapse.solver.kernels.bits import unpacked
from qollapse.solver.pattern_outline import pattern_relations
from qollapse.solver.relations import Relation
from qollapse.solver.rule_outline import rule_relations


@dataclass(frozen=True, eq=False)
class States:
    relations: Sequence[Relation]
    """One for each direction."""
    option_of: Ints
    tiles: Ints
    """[state, z, y, x]: what each shows. A rule shows a single cell."""

    def __len__(self) -> int:
        return len(self.option_of)

    def pairs(self, direction: int) -> Bools:
        """[state, its neighbour's state]"""
        class_of, partners = self.relations[direction]
        return unpacked(partners, len(self))[class_of]


def states_of(model: Model) -> States:
    table = model.pattern_table
    if table is not None:
        each = np.arange(len(table.weight), dtype=np.int32)
        tiles = table.cells.reshape(-1, *table.box[::-1])
        return States(pattern_relations(table, model.geometry), each, tiles)
    merged = model.rule_table.merged()
    if len(merged.tile) == 0:
        raise ImpossibleError("the model cannot tile an endless world: no rule can ever match.")
    relations = rule_relations(merged, model.geometry, False)
    return States(relations, merged.tile, merged.tile.reshape(-1, 1, 1, 1))
