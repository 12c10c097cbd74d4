"""Random hills, between which the cheapest way winds as a river does."""

import numpy as np

from qollapse.model.arrays import Floats
from qollapse.model.topology import Topology

_FINEST = 3
"""The length of the smallest hills: the least in which a way can bend and bend back."""
_STEEPNESS, _ROUGHNESS = 1.6, 0.6
"""Deviations of the logarithm of a cost: hills decide the course, and single cells add bends."""
_EDGE = 6.0
"""Otherwise the straight edge is a valley that every way would follow."""
_STEPS = 64
"""In a cost of 1: far coarser than the last bits in which platforms differ."""


def relief(topology: Topology, random: np.random.Generator) -> Floats:
    """What it costs to cut through each cell, around 1. The edge of the region is dearer."""
    height = _ROUGHNESS * random.standard_normal(topology.count)
    if topology.graph is not None:
        return _rounded(np.exp(height))
    hills, length = np.zeros(topology.box[::-1]), _FINEST
    while length == _FINEST or 3 * length <= max(topology.box):
        hills += _hills(topology.box[::-1], length, random)
        length *= 2
    height += _STEEPNESS * (hills.ravel() - hills.mean()) / (hills.std() + 1e-9)
    beside = topology.steps >= 0
    at_edge = (~beside[beside.any(axis=1)]).any(axis=0)
    return _rounded(np.where(at_edge, _EDGE * np.exp(height.clip(0)), np.exp(height)))


def _hills(shape: tuple[int, ...], length: int, random: np.random.Generator) -> Floats:
    values = random.standard_normal([side // length + 2 for side in shape])
    for axis, side in enumerate(shape):
        before, part = np.divmod(np.arange(side), length)
        share = np.expand_dims(part / length, [each for each in range(3) if each != axis])
        values = values.take(before, axis) * (1 - share) + values.take(before + 1, axis) * share
    return values


def _rounded(costs: Floats) -> Floats:
    """So that a last bit in which platforms differ does not change a way."""
    return np.asarray(np.ceil(costs * _STEPS) / _STEPS)
