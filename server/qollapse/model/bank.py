"""A bank of shots: measurements that were taken once. protos/ explains each field."""

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qollapse.model.content import Provenance
from qollapse.model.errors import BadInputError, listing, quote
from qollapse.model.model import Model
from qollapse.model.note import Note

FORMAT_VERSION = 1

_WEIGHT_STEPS = 2**24
"""Weights are compared this finely, so that the last digits of a sum don't matter."""


@dataclass(frozen=True)
class Recording:
    key: bytes
    job: int
    shots: int
    width: int
    bits: bytes


@dataclass(frozen=True, eq=False, repr=False)
class Bank:
    version: int
    method: str
    tiles: Sequence[str]
    rules: bytes
    max_qubits: int | None = None
    size: Sequence[int] = ()
    maps: int = 0
    jobs: Sequence[Provenance] = ()
    notes: Sequence[Note] = ()
    recordings: Sequence[Recording] = ()

    @cached_property
    def by_key(self) -> dict[bytes, list[Recording]]:
        found: dict[bytes, list[Recording]] = {}
        for each in self.recordings:
            found.setdefault(each.key, []).append(each)
        return found

    def number_of(self, key: bytes, shot: int) -> int:
        """A circuit's shot, counted among all in the file."""
        for each in self.by_key[key]:
            if shot < each.shots:
                break
            shot -= each.shots
        return self._firsts[id(each)] + shot

    @cached_property
    def _firsts(self) -> dict[int, int]:
        firsts = itertools.accumulate((each.shots for each in self.recordings), initial=0)
        return dict(zip(map(id, self.recordings), firsts, strict=False))

    def require_made_for(self, model: Model, method: str) -> None:
        """How a sample is read may change with options and releases, so its tiles must do."""
        ours, theirs = set(self.tiles), set(model.names)
        advice = "Make a bank for this one with qollapse bank."
        if not (ours <= theirs or theirs <= ours):
            raise BadInputError(
                f"the bank was made for another model, with the tiles {listing(self.tiles)}. "
                + advice
            )
        if self.rules and model.learned is None and self.rules != rules_digest(model):
            raise BadInputError(
                f"the bank was made for another model, whose rules or weights differ. {advice}"
            )
        if method != self.method:
            raise BadInputError(
                f"the bank holds the circuits of the method {quote(self.method)}, and the method "
                f"is {quote(method)}. Choose that one, or make a bank with --method {method}."
            )


def rules_digest(model: Model) -> bytes:
    """Of the tiles' names, weights and neighbours, and not of their art. Banks store it."""
    if model.learned is not None:
        return b""
    table, count = model.rule_table, len(model.tiles)
    if model.pattern_table is None:
        weights = np.bincount(table.tile, table.weight, count).astype(np.float64)
        fits = np.zeros((count, *table.allowed.shape[1:]), bool)
        np.logical_or.at(fits, table.tile, table.allowed)
        shape = np.packbits(fits).tobytes()
    else:
        weights = model.pattern_table.weight
        shape = model.pattern_table.cells.astype("<i4").tobytes()
    shares = np.rint(weights / (weights.max(initial=0) or 1) * _WEIGHT_STEPS).astype("<u4")
    data = "\0".join(model.names).encode() + shape + shares.tobytes()
    return hashlib.blake2b(data, digest_size=16).digest()
