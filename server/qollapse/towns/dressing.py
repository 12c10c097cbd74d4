"""A mass becomes buildings: walls where it meets the air, roofs on top, and a door for each."""

import numpy as np
from numpy.random import Generator

from qollapse.learning.kits.buildings import jobs
from qollapse.learning.sample import SQUARE
from qollapse.model.areas import parts
from qollapse.model.arrays import Bools, Ints
from qollapse.model.errors import BadInputError
from qollapse.model.kit import Building
from qollapse.towns.book import FREE, Book, Plan, beside, sides_of
from qollapse.towns.growing import STOREYS, grown_to, lengths, shape_at, storeys_of


def dressed(mass: Bools, room: Bools, book: Book, chance: Generator) -> Plan:
    """All that lies under one roof is a house. Where there is no `room` above the mass, its top
    becomes the roof."""
    mass = mass | (beside(mass, 4) & beside(mass, 5))
    body = mass & room & beside(room, 4)
    styles = [s for s in sorted({each.style for each in book.town.buildings}) if _clads(s, book)]
    if not styles:
        raise BadInputError(
            "the example has no building with walls all round and a roof on them, so it cannot "
            "dress a mass. Add one.",
            details={"cause": "needs-building"},
        )
    plan, houses = np.full(mass.shape, FREE, np.int32), np.zeros(mass.shape, np.int32)
    models = _roof(body, room, plan, houses, styles, book, chance)
    for z in reversed(range(mass.shape[2] - 1)):
        houses[..., z] = np.where(body[..., z], houses[..., z + 1], houses[..., z])
    style_of, bare = np.array([0, *(each.style for each in models)]), 15 - sides_of(body)
    keys = np.array([style_of[houses], storeys_of(body), bare])[:, body]
    kinds, kind_of = np.unique(keys, axis=1, return_inverse=True)
    found = [book.job(jobs.wall(style, STOREYS[n], sides)) for style, n, sides in kinds.T.tolist()]
    plan[body] = np.array(found, np.int32)[kind_of.ravel()]
    _add_doors(plan, body, houses, models, book, chance)
    return Plan(plan, houses > 0, houses)


def _clads(style: int, book: Book) -> bool:
    walls = (jobs.wall(style, storey, bare) for storey in STOREYS for bare in range(16))
    return all(book.job(job) != FREE for job in (jobs.cap(style), *walls))


def _roof(
    body: Bools,
    room: Bools,
    plan: Ints,
    houses: Ints,
    styles: list[int],
    book: Book,
    chance: Generator,
) -> list[Building]:
    """Lay the largest roof of the example that fits at each place, or else a cap. Returns the
    building that each house takes after."""
    uncovered, models = beside(body, 5) & ~body, []
    by_style = {s: [each for each in book.town.buildings if each.style == s] for s in styles}
    for x, y, z in np.argwhere(uncovered).tolist():
        if not uncovered[x, y, z]:
            continue
        own = by_style[styles[chance.integers(len(styles))]]
        own = [own[number] for number in chance.permutation(len(own))]
        sizes = [_largest(each, uncovered[x:, y:, z], (room, body), (x, y, z)) for each in own]
        model, (width, depth) = max(zip(own, sizes, strict=True), key=lambda p: p[1][0] * p[1][1])
        models.append(model)
        if width:
            shape = shape_at(model, (width, depth, model.size[2]), chance)
            roof = grown_to(shape, model, book)[..., -model.roof_layers :]
        else:
            roof = np.full((1, 1, 1), book.job(jobs.cap(model.style)), np.int32)
        box = tuple(slice(a, a + n) for a, n in zip((x, y, z), roof.shape, strict=True))
        plan[box], houses[box] = roof, (roof != FREE) * len(models)
        uncovered[box[0], box[1], z] = False
    return models


def _largest(
    model: Building, uncovered: Bools, spaces: tuple[Bools, Bools], at: tuple[int, int, int]
) -> tuple[int, int]:
    """The width and depth of its largest roof that has its corner here, or zeros."""
    best, (x, y, z), (room, body) = (0, 0), at, spaces
    for width in lengths(model, 0, True) if model.roof_layers else ():
        if width > len(uncovered) or not uncovered[:width, 0].all():
            break
        for depth in lengths(model, 1, True):
            box, top = np.s_[x : x + width, y : y + depth], z + model.roof_layers
            if depth > uncovered.shape[1] or not uncovered[:width, :depth].all():
                break
            if (
                top > room.shape[2]
                or not room[box][..., z:top].all()
                or body[box][..., z : top + 1].any()
            ):
                break
            best = max(best, (width, depth), key=lambda size: size[0] * size[1])
    return best


def _add_doors(
    plan: Ints, body: Bools, houses: Ints, models: list[Building], book: Book, chance: Generator
) -> None:
    """Each house gets one on its lowest floor that has a wall: towards the open if it can, not into
    a closed yard, and on the side where its model has it."""
    yards = parts(~np.pad(body.any(axis=2), 1))
    is_open, bare = yards == yards[0, 0], 15 - sides_of(body)
    best: dict[int, tuple[tuple[float, ...], tuple[int, ...], int]] = {}
    for side in range(4):
        leads_out = beside(is_open, side)[1:-1, 1:-1]
        for x, y, z in np.argwhere(body & ~beside(body, 5) & (bare >> side & 1 > 0)).tolist():
            house, sides = int(houses[x, y, z]), int(bare[x, y, z])
            model = models[house - 1]
            job = book.job(jobs.door(model.style, side, sides))
            is_front = model.front == SQUARE.directions[side]
            merit = (-z, leads_out[x, y], is_front, -sides.bit_count(), chance.random())
            if job != FREE and (house not in best or merit > best[house][0]):
                best[house] = merit, (x, y, z), job
    for _, at, job in best.values():
        plan[at] = job
