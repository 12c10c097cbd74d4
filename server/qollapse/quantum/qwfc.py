"""The paper's QWFC: one state holds the distribution, and each content is a measurement of it."""

from collections.abc import Iterator

from qollapse.classical.orders import order_of
from qollapse.model.content import Draft
from qollapse.model.task import Task
from qollapse.quantum.fixed_order.filling import filled
from qollapse.quantum.fixed_order.sizes import advising, require_few_cells, surely_linked


def drafts(task: Task) -> Iterator[Draft]:
    linked = surely_linked(task.problem)
    with advising(task, linked):
        require_few_cells(linked, task.options)
    return filled(task, [order_of(task.problem, task.options.order)])
