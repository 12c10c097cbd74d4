"""Small levels drawn as text, whose letters are entities, and a player for their results."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

import qollapse
from qollapse.model.entities import Entity
from tests.support.playing import SIDES, Game, Played, flood

WORDS = {"#": "collides", "H": "ladder", "^": "spikes", "-": "one-way", "~": "water"}
KINDS = {
    "P": "Player",
    "E": "Exit",
    "c": "Coin",
    "m": "Crab",
    "K": "Key",
    "D": "Door",
    "b": "Button",
    "t": "Teleporter",
}

ROOMS = """
##########################
#......######.......######
#.P.......D.......c.######
#......######.......######
#..b...######..ccc..######
###.###########.##########
###.###########.##########
###.#########.......##...#
#......######..m.........#
#..K...######.......##.E.#
#....m.######.......##...#
##########################
"""

HILLS = """
................................
................................
.....................cc.........
...................#####H.......
..........ccc...........H.......
.........#####..........H.....E.
.P...............m......H...####
#####..........######...H...####
#####.....m....######...H...####
#############..#################
#############^^#################
################################
"""


def rows_of(text):
    return np.array([list(row) for row in text.split()])


def level_model(text, change=lambda entities: entities, areas=(), words=WORDS):
    """`change` edits the entities, which are in reading order."""
    rows = rows_of(text)
    entities = [
        Entity(KINDS[letter], (x, y), (1, 1), y * rows.shape[1] + x)
        for (y, x), letter in np.ndenumerate(rows)
        if letter in KINDS
    ]
    model = qollapse.learn(np.where(np.isin(rows, list(KINDS)), ".", rows))
    tiles = [replace(t, words=[words[t.name]] if t.name in words else []) for t in model.tiles]
    learned = replace(model.learned, entities=change(entities), areas=areas)
    return replace(model, tiles=tiles, learned=learned)


def place(entity):
    return int(entity.at[0]), int(entity.at[1])


def of_kind(result, kind):
    return [entity for entity in result.entities if entity.kind == kind]


def cells_with(names, tiles):
    return {(x, y) for (y, x), name in np.ndenumerate(names) if name in tiles}


def walked(free, start):
    return flood([start], lambda at: {(at[0] + x, at[1] + y) for x, y in SIDES} & free)


def pieces(free):
    found, left = [], set(free)
    while left:
        found.append(walked(left, min(left)))
        left -= found[-1]
    return found


def jumped(result, jump, tall=1):
    """The result as a player finds it who shares no code with the package."""
    things = [
        SimpleNamespace(kind=each.kind, foot=place(each), cells={place(each)})
        for each in result.entities
    ]
    level = SimpleNamespace(
        tiles=result.names,
        things=things,
        marked=lambda tiles: cells_with(result.names, tiles),
        of_kind=lambda kind: [thing for thing in things if thing.kind == kind],
    )
    return Played(Game(None, ("#",), "Player", "Exit", jump, tall, ("H",), ("^",)), level)


def note(result, kind):
    return next(each for each in result.notes if each.kind == kind)
