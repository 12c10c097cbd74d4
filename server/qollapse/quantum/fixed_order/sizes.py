"""Limits on a circuit's width. A check gives only its reason, and `advising` adds what fits."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from qollapse.model.errors import TooLargeError
from qollapse.model.limits import limit
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.task import Options, Task
from qollapse.quantum.backends import backend_named

_CELLS_PER_REUSED_QUBIT = 2


def bits_per_cell(model: Model) -> int:
    return max(1, (len(model.tiles) - 1).bit_length())


def require_few_cells(cells: int, options: Options) -> None:
    """The check that comes before any work: each cell takes a qubit, unless they are reused."""
    if not options.reuse_qubits:
        require_few_qubits(cells, options, "at least ")
    elif cells > (most := _CELLS_PER_REUSED_QUBIT * limit("qubits")):
        raise TooLargeError(
            f"the limit with reused qubits is {most:,} cells (it follows QOLLAPSE_MAX_QUBITS)"
        )


def require_few_qubits(qubits: int, options: Options, qualifier: str = "") -> None:
    needs = f"it needs {qualifier}{qubits:,} qubits"
    if options.max_qubits is not None and qubits > options.max_qubits:
        raise TooLargeError(f"{needs}, and max-qubits is {options.max_qubits}")
    if qubits > limit("qubits"):
        raise TooLargeError(f"{needs}, and the limit is {limit('qubits'):,} (QOLLAPSE_MAX_QUBITS)")


@contextmanager
def advising(task: Task, linked: int) -> Iterator[None]:
    """Complete the refusal of a circuit for this many cells."""
    try:
        yield
    except TooLargeError as error:
        easy = backend_named(task.backend).easy_qubits
        qubits = min(easy, task.options.max_qubits or easy)
        room = qubits - task.options.conflict_qubit
        fitting = min(room // bits_per_cell(task.problem.model), linked // 2)
        advice = "Use the method guided, which narrows a cell over several circuits."
        details = {"cause": "circuit", "cells": str(linked)}
        if fitting:
            partitions = math.ceil(task.problem.topology.inside.sum() / fitting)
            details["partitions"] = str(partitions)
            fits = "Circuits of one qubit" if qubits == 1 else f"Circuits of up to {qubits} qubits"
            advice = (
                f"{fits} fit: use the method hwfc with {partitions} partitions, or guided if the "
                "rules can run into conflicts."
            )
        cells = "one cell" if linked == 1 else f"{linked:,} linked cells"
        message = f"the circuit for {cells} is too large: {error}. {advice}"
        raise TooLargeError(message, details=details) from None


def surely_linked(problem: Problem) -> int:
    """A number of cells that share one circuit in any order, found without visiting them."""
    topology, controls = problem.topology, problem.controls
    plain = topology.graph is None and topology.layout == "plain" and topology.inside.all()
    if not plain or controls.existing or controls.pins or problem.constraints:
        return 1
    spoken_of = np.asarray(~problem.model.rule_table.allowed.all(axis=(0, 2)))
    offsets = {each for each, used in zip(topology.lattice.offsets, spoken_of, strict=True) if used}
    axes = [{(x, y, z), (-x, -y, -z)} for x, y, z in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    return math.prod(side for side, axis in zip(topology.box, axes, strict=True) if axis <= offsets)
