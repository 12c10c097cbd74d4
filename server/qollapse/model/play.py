"""How a level is played. The schema in protos/ explains each field."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Key:
    key: str
    lock: str


@dataclass(frozen=True)
class Play:
    """What is left out is taken from the sample."""

    mode: str = ""
    solid: Sequence[str] = ()
    jump: Sequence[int] = ()
    start: str = ""
    goal: str = ""
    keys: Sequence[Key] = ()
    body: Sequence[int] = ()
    ladder: Sequence[str] = ()
    platform: Sequence[str] = ()
    hazard: Sequence[str] = ()
    headroom: bool = False
