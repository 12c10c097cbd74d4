"""What holds in a model's samples, and so must hold in its contents."""

from collections.abc import Callable

from qollapse.engine import things
from qollapse.levels import stage as levels
from qollapse.model.task import Task
from qollapse.model.terms import Stage

Understanding = Callable[[Stage, Task, bool], Stage]
"""Adds states, terms or a way to populate. It is told whether the method's drafts are mended."""

_UNDERSTANDINGS: list[Understanding] = [levels.understand, things.understand]


def understood(task: Task, mends: bool) -> Stage:
    stage = Stage(task.problem)
    for understanding in _UNDERSTANDINGS:
        stage = understanding(stage, task, mends)
    return stage
