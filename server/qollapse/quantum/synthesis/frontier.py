"""Which values the steps of a plan can have together, so that only those contexts cost gates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.classical.rows import distinct_rows
from qollapse.model.arrays import Ints
from qollapse.model.errors import TooLargeError

_TRACKED_ROWS = 512
_MOST_CONTEXTS = 1 << 14


class Joint(NamedTuple):
    """The values that some steps can have together."""

    steps: tuple[int, ...]
    rows: Ints

    def only(self, steps: Sequence[int]) -> "Joint":
        if tuple(steps) == self.steps:
            return self
        return Joint(tuple(steps), distinct_rows(self.columns(steps))[0])

    def columns(self, steps: Sequence[int]) -> Ints:
        return self.rows[:, [self.steps.index(step) for step in steps]]

    def times(self, other: "Joint") -> "Joint":
        if not self.steps:
            return other
        left, right = np.divmod(np.arange(len(self.rows) * len(other.rows)), len(other.rows))
        return Joint(self.steps + other.steps, np.hstack([self.rows[left], other.rows[right]]))


class Frontier:
    """What the steps that later ones depend on can hold, as independent tables.

    A table that grows large is split. That forgets a correlation, so it can add contexts that
    never occur, which costs gates and changes no probability.
    """

    def __init__(self) -> None:
        self._joint_of: dict[int, Joint] = {}

    def put(self, joint: Joint) -> None:
        self._joint_of.update(dict.fromkeys(joint.steps, joint))

    def take(self, parents: Sequence[int]) -> Joint:
        """A table that holds at least these steps."""
        joints = list({self._joint_of[p].steps: self._joint_of[p] for p in parents}.values())
        if math.prod(len(joint.rows) for joint in joints) > _TRACKED_ROWS:
            for joint in joints:
                self.put(joint.only([step for step in joint.steps if step not in parents]))
            joints = [joint.only([s for s in joint.steps if s in parents]) for joint in joints]
        if math.prod(len(joint.rows) for joint in joints) > _MOST_CONTEXTS:
            raise TooLargeError(f"a cell has more than {_MOST_CONTEXTS:,} contexts")
        product = Joint((), np.zeros((1, 0), np.int32))
        for joint in joints:
            product = product.times(joint)
        return product
