"""What level designers call things. A sample's own names are all that it says about its game."""

import re
from collections.abc import Iterable
from itertools import pairwise

SOLID = "collides collide collision collisions collider colliders solid solids blocked blocking "
SOLID += "impassable unwalkable obstacle obstacles"
WALL = "wall walls platforms"
"""Solid only where nothing is called so outright."""
WALKABLE = "walkable passable"
LADDER = "ladder ladders climb climbable rope ropes vine vines"
ONE_WAY = "oneway jumpthrough semisolid"
PLATFORM = "platform platforms elevator lift"
HAZARD = "hazard hazards lethal deadly kill kills danger damage spike spikes lava acid"
STARTS = ("player hero start", "spawn spawnpoint entrance")
"""The surest first."""
GOALS = ("goal finish victory win", "exit end flag")
KEY, LOCK = "key keycard", "lock locked door gate"
TELEPORTER = "teleport teleporter portal warp"
WHOLE_LEVEL, TOP_DOWN = "whole-level", "top-down"

_DENIALS = "no not non fake shadow shadows top tops decor decoration decorations deco bg "
_DENIALS += "background enemy enemies monster mob npc above below"
_PARTS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def says(name: str, vocabulary: str) -> bool:
    """Whether a name such as "isLethal" or "one-way" has one of the words, and doesn't deny it."""
    parts = [part.lower() for part in _PARTS.findall(name)]
    spelled = {*parts, *map("".join, pairwise(parts))}
    return not spelled.isdisjoint(vocabulary.split()) and spelled.isdisjoint(_DENIALS.split())


def saying(names: Iterable[str], vocabulary: str) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if says(name, vocabulary))
