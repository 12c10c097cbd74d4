"""The paper's QWFC: one state holds the distribution, and each content is a measurement of it."""

from collections.abc import Iterator

from qollapse.classical.orders import order_of
from qollapse.model.content import Draft
from qollapse.model.task import Task
from qollapse.quantum.filling import Filling


def drafts(task: Task) -> Iterator[Draft]:
    return Filling(task, [order_of(task.problem, task.options.order)]).drafts()
