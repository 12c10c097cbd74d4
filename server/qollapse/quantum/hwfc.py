"""The paper's HWFC: a QWFC circuit for each partition, conditioned on those before it."""

import math
from collections.abc import Iterator

from qollapse.classical.orders import order_of
from qollapse.classical.partitions import partitions_of
from qollapse.model.content import Draft
from qollapse.model.task import Task
from qollapse.quantum.fixed_order.filling import filled
from qollapse.quantum.fixed_order.sizes import bits_per_cell

_DEFAULT_QUBITS = 12


def drafts(task: Task) -> Iterator[Draft]:
    problem, options = task.problem, task.options
    order = order_of(problem, options.order)
    qubits = (options.max_qubits or _DEFAULT_QUBITS) - options.conflict_qubit
    fitting = math.ceil(len(order) / max(1, qubits // bits_per_cell(problem.model)))
    partitions = partitions_of(problem, order, options.partitions.strip() or str(fitting))
    return filled(task, partitions)
