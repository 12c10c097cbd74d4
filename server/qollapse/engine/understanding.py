"""What holds in a model's samples, and so must hold in its contents."""

from qollapse.engine import things
from qollapse.levels import stage as levels
from qollapse.model.task import Task
from qollapse.model.terms import Stage


def understood(task: Task, mends: bool) -> Stage:
    """`mends` tells whether the method's drafts are mended."""
    return things.understand(levels.understand(task, mends), task, mends)
