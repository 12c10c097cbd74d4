"""The paper's HWFC: a QWFC circuit for each partition, conditioned on those before it."""

import math
from collections.abc import Iterator
from dataclasses import replace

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
    if options.partitions.strip():
        return filled(task, partitions_of(problem, order, options.partitions))
    bits = bits_per_cell(problem.model)
    qubits = options.max_qubits or max(_DEFAULT_QUBITS, bits + options.conflict_qubit)
    fitting = math.ceil(len(order) / max(1, (qubits - options.conflict_qubit) // bits))
    narrow = replace(task, options=replace(options, max_qubits=qubits))
    return filled(narrow, partitions_of(problem, order, str(fitting)))
