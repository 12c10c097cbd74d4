"""Limits on the size of any input. Each is set by an environment variable, QOLLAPSE_MAX_<NAME>."""

import os

from qollapse.model.errors import BadInputError, TooLargeError, quote

_DEFAULTS = {
    "cells": 4_194_304,
    "tiles": 4096,
    "rules": 100_000,
    "patterns": 16_384,
    "samples": 1024,
    "constraints": 64,
    "entities": 50_000,
    "links": 50_000,
    "table_bytes": 512 * 2**20,
    # With the libraries and a large request, that keeps a sidecar under 1 GB.
    "cache_bytes": 256 * 2**20,
    "message_bytes": 64 * 2**20,
    "decompressed_bytes": 256 * 2**20,
    "nesting": 64,
    "qubits": 1024,
    "contents": 600_000,
    "seconds": 86_400,
    "bank_bytes": 32 * 2**20,
    "ibm_jobs": 100,
    "ibm_seconds": 600,
}


def _variable(name: str) -> str:
    return f"QOLLAPSE_MAX_{name.upper()}"


def limit(name: str) -> int:
    text = os.environ.get(_variable(name))
    if text is None:
        return _DEFAULTS[name]
    if not text.strip().isdecimal():
        raise BadInputError(f"{_variable(name)} must be a whole number, not {quote(text)}.")
    return int(text)


def all_limits() -> dict[str, int]:
    return {name: limit(name) for name in _DEFAULTS}


def require_within(name: str, amount: int, subject: str) -> None:
    """Refuse an amount past its limit. The subject starts the message: "the region has"."""
    if amount > limit(name):
        unit = "bytes" if name.endswith("_bytes") else name.replace("nesting", "levels of nesting")
        raise TooLargeError(
            f"{subject} {amount:,} {unit}, and the limit is {limit(name):,}. "
            f"Set {_variable(name)} to raise it."
        )
