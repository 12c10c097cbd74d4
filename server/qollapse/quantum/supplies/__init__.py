"""Where a method's shots come from: jobs on a backend, a bank, or the rehearsal for one."""

from qollapse.model.task import Task
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.supplies.drawing import Drawing
from qollapse.quantum.supplies.live import Live
from qollapse.quantum.supplies.rehearsing import Rehearsal, Rehearsing
from qollapse.quantum.supplies.supply import Supply


def supply_for(task: Task, backend: Backend, seed: int, sharers: int = 1) -> Supply:
    """`sharers` contents, each with a supply of its own, send their jobs together."""
    bank = task.options.banked
    if isinstance(bank, Rehearsal):
        return Rehearsing(task, bank, seed)
    return Drawing(task, bank) if bank else Live(task, backend, seed, sharers)
