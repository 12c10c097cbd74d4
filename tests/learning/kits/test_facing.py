"""Flat kits whose houses have a front, and whose other pieces should mostly stay out."""

import math

import numpy as np
import pytest

import qollapse
from qollapse.engine.sources import resolve
from tests.learning.kits.test_models import (
    GRASS,
    STEPS,
    TAR,
    WATER,
    WAYS,
    box,
    filled,
    model_of,
    openings,
    prism,
    slab,
    source,
    town,
)

HOUSE = [box(-0.5, -0.5, 0.2, 0.5, 0.5, 1.2), box(-0.2, -0.52, 0.2, 0.2, -0.4, 0.8, TAR)]
"""Its door is to the south."""
STREET = [{"mesh": "road straight", "position": [2 * x, 0, 0]} for x in range(4)]
STREET += [{"mesh": "house", "position": [2 * x, 2, 0]} for x in range(4)]


def village():
    return town() | {"house": [slab(), *HOUSE]}


def houses_and_their_fronts(cells):
    for (x, y), parts in cells.items():
        for part in (each for each in parts if each.mesh == "house"):
            dx, dy = STEPS[(3 + part.turns) % 4]
            yield cells.get((x + dx, y + dy), ())


@pytest.mark.parametrize("example", [[], STREET], ids=["no example", "one street"])
def test_houses_face_a_road(example):
    fronts = list(houses_and_their_fronts(filled(model_of(village(), example=example))))
    assert len(fronts) > 5 and all(any(part.mesh in WAYS for part in own) for own in fronts)


def test_one_straight_street_becomes_one_network_with_the_kits_junctions():
    open_to = {
        at: own
        for at, own in openings(filled(model_of(village(), example=STREET)), WAYS).items()
        if own
    }
    reached = {min(open_to)}
    for _ in open_to:
        reached |= {
            (x + STEPS[s][0], y + STEPS[s][1]) for x, y in reached for s in open_to[x, y]
        } & open_to.keys()
    assert reached == open_to.keys() and any(len(own) == 3 for own in open_to.values())


def test_a_house_on_a_hexagon_keeps_its_turn_towards_a_side():
    angles = np.radians(np.arange(6) * 60 + 30)
    ring = np.stack([np.cos(angles), np.sin(angles)], axis=1) * 2 / math.sqrt(3)
    lawn = prism(ring, -1, 0.2, GRASS)
    pieces = {"lawn": [lawn], "road": [lawn, box(-1, -0.3, 0.2, 1, 0.3, 0.21, TAR)], "house": HOUSE}
    example = [{"mesh": "road", "position": [2 * x, 0, 0]} for x in range(4)]
    for x in range(4):
        place = [2 * x + 1, math.sqrt(3), 0]
        example += [{"mesh": "lawn", "position": place}]
        example += [{"mesh": "house", "position": place, "angle": -30}] * (x != 1)
    for model in (model_of(pieces, example=example), model_of(pieces)):
        cells = qollapse.generate(model, size=(9, 9), seed=1).cells
        houses = [
            (at, p)
            for at, n in np.ndenumerate(cells)
            for p in model.tiles[n].parts
            if p.mesh == "house"
        ]
        assert len(houses) > 1
        for (y, x), part in houses:
            side, rest = divmod(270 + 60 * part.turns + part.angle, 60)
            dx, dy = ((1, 0), (1, -1), (0, -1), (-1, 0), (-1, 1), (0, 1))[int(side) % 6]
            assert rest == 0 and model.tiles[cells[y + dy, x + dx]].parts[0].mesh == "road"


def test_props_and_other_themes_stay_out_unless_they_are_switched_on():
    more = {"crate": [box(-0.2, -0.2, 0, 0.2, 0.2, 0.4)], "lawn_snow": [slab("#ffffff")]}
    more |= {f"house_{color}": [slab(), *HOUSE] for color in ("blue", "red")}
    more |= {"plaza_green": [slab(WATER)]}
    message = source(town() | more)
    unused = {piece.name: piece.unused for piece in resolve(message).kit.pieces if piece.unused}
    assert unused == {
        "crate": "prop",
        "lawn_snow": "group",
        "house_red": "group",
        "plaza_green": "group",
    }
    for mesh in message.meshes.meshes:
        mesh.used = mesh.name != "tree"
    used = {part.mesh for tile in resolve(message).tiles for part in tile.parts}
    assert used == (town() | more).keys() - {"tree"}


def test_towers_on_a_map_are_placed_whole():
    pieces = town() | {
        "base": [box(-0.8, -0.8, 0, 0.8, 0.8, 1)],
        "top": [box(-0.9, -0.9, 0, 0.9, 0.9, 1)],
    }
    example = [{"mesh": "road straight", "position": [2 * x, 0, 0]} for x in range(5)]
    example += [{"mesh": "lawn", "position": [2 * x, y, 0]} for x in range(5) for y in (2, 4)]
    example += [
        {"mesh": n, "position": [x, 2, z]} for x in (2, 6) for n, z in (("base", 0.2), ("top", 1.2))
    ]
    stacks = {
        tuple(part.mesh for part in parts)
        for parts in filled(model_of(pieces, example=example)).values()
    }
    assert {tuple(sorted(each)) for each in stacks if each[1:]} == {("base", "lawn", "top")}
