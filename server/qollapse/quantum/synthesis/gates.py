"""Gates as plain values, and the rotations that load one qubit's probability."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qollapse.model.arrays import Floats

CLIFFORD = {"h", "x", "cx", "measure", "reset"}

_MOST_SPARSE_TERMS = 1 << 16
_NEGLIGIBLE = 1e-12


class Gate(NamedTuple):
    """One of Qiskit's standard instructions. Ours are h, x, ry, cx, measure and reset."""

    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0
    bit: int = 0
    """Where a measurement goes."""
    operation: object = None
    """Qiskit's own object, for a device's gate or its noise."""


def fresh_ry(angle: float, target: int) -> list[Gate]:
    """Turn a qubit that is in |0>. H and X keep a circuit Clifford where it can be."""
    if angle == 0:
        return []
    name = {math.pi: "x", math.pi / 2: "h"}.get(angle, "ry")
    return [Gate(name, (target,), angle if name == "ry" else 0.0)]


def multiplexed_ry(
    angles: Mapping[int, float], controls: Sequence[int], target: int, fresh: bool = True
) -> list[Gate]:
    """Turn a qubit by the angle that the controls select, up to a sign.

    Rotations alternate with CX gates, so the controls x select the sum of the rotations, each
    with the sign of a parity of x. That costs 2^k CX for k controls, and 2^k - 1 on a fresh
    qubit, where the last CX folds into the angles. Values of x that are not listed never occur,
    so m listed ones need only m parities: about m - 1 CX.
    """
    size = 1 << len(controls)
    listed, wanted = np.array(list(angles)), np.array(list(angles.values()))
    sparse = fresh and _is_sparse(len(angles), size)
    walk = _sparse_walk(listed, wanted, len(controls)) if sparse else None
    gates, parity = [], 0
    for following, angle in walk or _gray_walk(listed, wanted, size, fresh):
        changed, parity = parity ^ following, following
        gates += [Gate("cx", (c, target)) for bit, c in enumerate(controls) if changed >> bit & 1]
        if abs(angle) > _NEGLIGIBLE:
            gates.append(Gate("ry", (target,), angle))
    return gates


def multiplexer_cost(angles: Mapping[int, float], controls: Sequence[int]) -> int:
    """About how many CX `multiplexed_ry` takes on a fresh qubit."""
    size = 1 << len(controls)
    return (len(angles) if _is_sparse(len(angles), size) else size) - 1


def _is_sparse(listed: int, size: int) -> bool:
    return listed < size and listed * size <= _MOST_SPARSE_TERMS


_Walk = list[tuple[int, float]]
"""The parities that the target passes through, each with its rotation."""
_Numbers = NDArray[np.int64]


def _signs(masked: _Numbers) -> Floats:
    return 1.0 - 2.0 * (np.bitwise_count(masked) & 1)


def _folded(wanted: Floats, signs: Floats) -> Floats:
    """Where the walk leaves the target flipped, aim for the opposite angle."""
    return np.where(signs < 0, math.pi - wanted, wanted)


def _gray_walk(listed: _Numbers, wanted: Floats, size: int, fresh: bool) -> _Walk:
    """Every parity in Gray order, with the rotations from a Walsh-Hadamard transform."""
    last = size // 2 if fresh else 0
    terms = np.zeros(size)
    terms[listed] = _folded(wanted, _signs(listed & last))
    for bit in range(size.bit_length() - 1):
        pairs = terms.reshape(-1, 2, 1 << bit)
        terms = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], 1).ravel() / 2
    parities = [step ^ step >> 1 for step in range(size)]
    walk = [(parity, terms.item(parity)) for parity in parities]
    return [*(stop for stop in walk if abs(stop[1]) > _NEGLIGIBLE), (last, 0.0)]


def _sparse_walk(listed: _Numbers, wanted: Floats, width: int) -> _Walk | None:
    """Step to the nearest parity that adds something new, until the angles can be met."""
    everything = np.arange(1 << width)
    signs = _signs(everything[:, None] & listed)
    novel = signs.copy()
    basis = np.zeros((len(listed), len(listed)))
    parities = [0]
    for count in range(len(listed)):
        here = parities[-1]
        basis[count] = novel[here] / math.sqrt(novel[here] @ novel[here])
        aim = _folded(wanted, signs[here])
        if np.abs(aim - basis @ aim @ basis).max() < _NEGLIGIBLE:
            turns = np.linalg.solve(
                basis[: count + 1] @ signs[parities].T, basis[: count + 1] @ aim
            )
            exact = np.abs(turns @ signs[parities] - aim).max() < 10 * _NEGLIGIBLE
            return list(zip(parities, turns.tolist(), strict=True)) if exact else None
        novel -= np.outer(novel @ basis[count], basis[count])
        novelty = np.einsum("ij,ij->i", novel, novel).round(6)
        distance = np.bitwise_count(everything ^ here) - novelty / (2 * len(listed))
        parities.append(int(np.where(novelty > 0.05, distance, np.inf).argmin()))
    return None
