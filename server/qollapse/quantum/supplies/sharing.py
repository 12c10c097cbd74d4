"""Running the jobs that contents ask for. Contents that are made side by side share each job."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from qollapse.model.errors import QollapseError
from qollapse.model.run import Run
from qollapse.model.task import Task
from qollapse.quantum.backends.backend import Backend, Measured
from qollapse.quantum.supplies.supply import Asking, Order
from qollapse.quantum.synthesis.circuit import Circuit

Value = TypeVar("Value")

_MOST_SHARED_CELLS = 1 << 18
"""Each content that waits for a job keeps its solver, so this bounds memory: one of 512×512."""
_MOST_SHARERS = 1024


def side_by_side(
    task: Task, backend: Backend, content: Callable[[int, int], Asking[Value]]
) -> Iterator[Value]:
    """Each content of the task, from its number and how many share their jobs with it."""
    most = min(max(_MOST_SHARED_CELLS // task.problem.topology.count, 1), _MOST_SHARERS)
    done = 0
    while True:
        sharers = min(max((task.count or 0) - done, 1), most) if backend.queues else 1
        if sharers > 1 and not backend.real:
            # The limit is for each content, and a simulator works on each in turn.
            task.run.allow(task.run.seconds_left * sharers)
        numbers = range(task.start + done, task.start + done + sharers)
        yield from answered([content(number, sharers) for number in numbers], backend, task.run)
        done += sharers


def answered(askers: Sequence[Asking[Value]], backend: Backend, run: Run) -> Iterator[Value]:
    """Their results in order. One that fails does not cost those before it."""
    results: dict[int, Value] = {}
    failure: QollapseError | None = None
    answers: dict[int, Measured | None] = dict.fromkeys(range(len(askers)))
    try:
        while answers:
            orders: dict[int, Order] = {}
            for number, answer in answers.items():
                try:
                    asker = askers[number]
                    orders[number] = asker.send(answer) if answer else next(asker)
                except StopIteration as end:
                    results[number] = end.value
                except QollapseError as error:
                    failure = error
                    break
            measured = _one_job([*orders.values()], backend, run) if orders else []
            answers = dict(zip(orders, measured, strict=True))
    except QollapseError as error:
        failure = error
    except KeyboardInterrupt:
        if receipt := backend.receipt():
            run.announce(receipt)
        raise
    yield from (results[n] for n in itertools.takewhile(results.__contains__, itertools.count()))
    if failure:
        if (receipt := backend.receipt()) and "To fetch" not in failure.message:
            failure.message = f"{failure.message.rstrip('.')}. {receipt}"
        raise failure


def _one_job(orders: Sequence[Order], backend: Backend, run: Run) -> list[Measured]:
    if not backend.real:
        # Each keeps its seed, so that it gets the shots that it would get alone.
        parts = [backend.measure(job, seed, run) for job, seed in orders]
        return [part._replace(provenance=parts[0].provenance) for part in parts]
    circuits: dict[str, Circuit] = {}
    counts: dict[str, list[int]] = {}
    for circuit, shots in (entry for order in orders for entry in order.job):
        circuits[circuit.qasm] = circuit
        counts.setdefault(circuit.qasm, []).append(shots)
    whole = backend.measure([(circuits[q], sum(counts[q])) for q in counts], orders[0].seed, run)
    shares = {
        qasm: iter(np.split(bits, np.cumsum(each)[:-1] * len(bits) // sum(each)))
        for (qasm, each), bits in zip(counts.items(), whole.bits, strict=True)
    }
    return [whole._replace(bits=[next(shares[c.qasm]) for c, _ in job]) for job, _ in orders]
