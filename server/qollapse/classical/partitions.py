"""The partitions that HWFC fills one after another."""

import re

import numpy as np

from qollapse.classical.orders import listed_cells, require_each_once
from qollapse.model.arrays import Ints
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.problem import Problem
from qollapse.model.topology import Topology


def partitions_of(problem: Problem, order: Ints, partitions: str) -> list[Ints]:
    """Cut an order by a number, a shape or lists. Each partition's cells keep that order."""
    text = partitions.strip().lower()
    with located("the partitions"):
        if re.fullmatch(r"[-+]?\d{1,10}", text):
            return _runs(order, int(text))
        if text[:1].isalpha():
            return _grouped(order, _blocks(problem.topology, order, text))
        return _grouped(order, _listed(problem, text)[order])


def _runs(order: Ints, count: int) -> list[Ints]:
    if not 1 <= count <= len(order):
        raise BadInputError(f"{len(order)} cells make 1 to {len(order)} partitions, not {count}.")
    return np.array_split(order, count)


def _grouped(order: Ints, numbers: Ints) -> list[Ints]:
    sorting = np.argsort(numbers, kind="stable")
    return np.split(order[sorting], np.flatnonzero(np.diff(numbers[sorting])) + 1)


def _listed(problem: Problem, text: str) -> Ints:
    lists = [listed_cells(part, problem.topology) for part in text.split("/")]
    require_each_once(np.concatenate(lists), problem)
    numbers = np.zeros(problem.topology.count, np.int32)
    for number, cells in enumerate(lists):
        numbers[cells] = number
    return numbers


def _blocks(topology: Topology, order: Ints, text: str) -> Ints:
    """Number each cell's block by when the order first enters it."""
    sides = _block_sides(topology, text)
    corner = [c[order] // side for c, side in zip(topology.coordinates, sides, strict=True)]
    blocks = np.ravel_multi_index(corner, topology.box)
    _, entered, block = np.unique(blocks, return_index=True, return_inverse=True)
    return entered[block].astype(np.int32)


def _block_sides(topology: Topology, text: str) -> tuple[int, ...]:
    name, _, size = text.partition(":")
    shape = keyword("shape", name, ["rows", "columns", "blocks"])
    if topology.graph is not None:
        raise BadInputError(f"a graph has no {shape}. Give a number, or lists such as 0,1/2,3.")
    width, height, depth = topology.box
    if shape == "blocks":
        if not re.fullmatch(r"[1-9]\d{0,8}([x×][1-9]\d{0,8}){1,2}", size.strip()):
            raise BadInputError(f"{quote(text)} needs a size, as in blocks:2x2.")
        return (*map(int, re.split("[x×]", size)), depth)[:3]
    if size:
        raise BadInputError(f"{shape} take no size. Did you mean blocks:WxH?")
    if shape == "rows":
        return width, 1, 1
    return (1, 1, depth) if topology.lattice.dimensions == 3 else (1, height, 1)
