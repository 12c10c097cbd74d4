"""Fill in what the user left open about play, from the samples' names and shapes."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from qollapse.levels import words
from qollapse.levels.examples import area_names, roles
from qollapse.levels.places import contact, footprint
from qollapse.levels.reading import Reading
from qollapse.model.areas import largest
from qollapse.model.arrays import Bools, indices
from qollapse.model.blanks import blank_tiles
from qollapse.model.constraints.gait import Gait
from qollapse.model.errors import BadInputError, keyword, located, quote
from qollapse.model.kinds import is_kind
from qollapse.model.model import Model
from qollapse.model.play import Key, Play
from qollapse.routing.graphs import Graph

_JUMPS = ((1, 2), (2, 2), (2, 3), (3, 3), (3, 4), (4, 4), (4, 5), (5, 5), (5, 6), (6, 7), (8, 8))
"""Real jumps carry about as far as they rise."""
_USUAL_JUMP = 3, 4
"""For a sample that no jump explains, as where the player swings or jumps off walls."""
_MOST = 0.75
"""Three of four: a drawn level always has exceptions."""


def reading_of(model: Model, asked: Play | None) -> Reading:
    """Its mode is "off" where the samples don't show what is solid."""
    if asked is None and model.learned and model.learned.play:
        return Reading(model, _checked(model, model.learned.play))
    given = _checked(model, asked or Play())
    play = _with_words(model, given)
    if not play.solid and given.mode != "off" and given != Play(start=play.start, goal=play.goal):
        raise BadInputError(
            "the sample doesn't show what is solid. Name the tiles that block the player with "
            "--solid.",
            details={"cause": "no-solid", "try": "solid"},
        )
    reading = Reading(model, play)
    reading = reading.under(start=play.start or _named_once(reading, words.STARTS))
    if given.mode == "off" or not (play.solid or asked):
        return reading.under(mode="off", jump=(), body=(), keys=())
    reading = reading.under(goal=play.goal or _named_once(reading, words.GOALS) or _far(reading))
    walks = given.solid and not (given.ladder or given.platform)
    mode = play.mode or ("jump" if play.jump or (not walks and _is_side_view(reading)) else "walk")
    reading = reading.under(mode=mode, body=play.body or _body(reading, mode))
    if mode == "jump" and not play.jump:
        reading = reading.under(jump=_least_jump(reading))
    return reading.under(keys=play.keys or _keys(reading))


def _checked(model: Model, play: Play) -> Play:
    mode = play.mode and keyword("way to play", play.mode, ("walk", "jump", "off"))
    if mode == "walk" and play.jump:
        raise BadInputError(
            'a jump is given, but "play" is "walk". Set --play to jump, or leave the jump out.'
        )
    named = roles(play)
    for name in named:
        with located("the start, goal, keys and locks"):
            if not is_kind(model, name):
                model.tiles_named(name)
            if named.count(name) > 1:
                raise BadInputError(f"{quote(name)} has two roles. Give each a kind of its own.")
    return replace(play, mode=mode)


def _with_words(model: Model, play: Play) -> Play:
    known = [*(word for tile in model.tiles for word in tile.words), *area_names(model)]
    known += [terrain.name for terrain in model.terrains if terrain.name in model.meanings]
    solid = play.solid or words.saying(known, words.SOLID)
    solid = solid or words.saying(known[: len(known) - len(model.terrains)], words.WALL)
    if not solid and (walked := words.saying(known, words.WALKABLE)):
        solid = tuple(np.array(model.names, object)[~model.tile_set(walked)])
    blanks = blank_tiles(model)
    if not solid and play.mode == "walk" and model.lattice == "cube" and blanks:
        solid = tuple(name for name in model.names if name not in blanks)
    if not solid:
        return play
    blocking = model.tile_set(word for word in solid if word in model.meanings)
    loose = [word for word in dict.fromkeys(known) if not blocking[model.tile_set([word])].any()]
    kinds = [entity.kind for entity in (model.learned.entities if model.learned else ())]
    one_way = (*words.saying(known, words.ONE_WAY), *words.saying(loose + kinds, words.PLATFORM))
    return replace(
        play,
        solid=solid,
        ladder=play.ladder or words.saying(known, words.LADDER),
        platform=play.platform or one_way,
        hazard=play.hazard or words.saying(known + kinds, words.HAZARD),
    )


def _singles(reading: Reading) -> list[str]:
    """The kinds without a role that no sample has twice."""
    entities = reading.things[: reading.entity_count]
    counts = Counter((each.kind, each.sample) for each in entities)
    taken = {kind for (kind, _), count in counts.items() if count > 1} | {*roles(reading.play)}
    kinds = dict.fromkeys(kind for kind, _ in counts)
    return [kind for kind in kinds if kind not in taken and is_kind(reading.model, kind)]


def _named_once(reading: Reading, vocabularies: tuple[str, ...]) -> str:
    singles = _singles(reading)
    sure = [t.kind for t in reading.things if "player" in t.words and t.kind in singles]
    named = [kind for each in vocabularies for kind in words.saying(singles, each)]
    return [*(sure if vocabularies is words.STARTS else ()), *named, ""][0]


def _far(reading: Reading) -> str:
    """A lone thing at the far end of the way, if it works nothing and has no name for a goal."""
    if not reading.role(reading.play.start):
        return ""
    depths = reading.depths(reading.main)
    lone = filter(None, (reading.role(kind, reading.main) for kind in _singles(reading)))
    topology = reading.examples[reading.main].topology
    found = [(depths[footprint(t, topology)].max(initial=0), t.kind) for t in lone if not t.links]
    depth, kind = max(found, default=(0, ""))
    return kind if depth >= _MOST * depths.max() else ""


def _is_side_view(reading: Reading) -> bool:
    """Ladders and platforms say so. Or there is a sky, or spikes or things rest on floors."""
    if not reading.examples or reading.model.lattice != "square":
        return False
    topology = reading.examples[reading.main].topology
    said = [each.words for each in reading.model.tiles] + [each.words for each in reading.things]
    if topology.layout != "plain" or any(words.TOP_DOWN in each for each in said):
        return False
    terrain, area = reading.terrains[reading.main], reading.areas[reading.main]
    gait, width = Gait(topology), topology.box[0]
    area = area & (reading.depths(reading.main) >= 0) if reading.role(reading.play.start) else area
    if (terrain.clear & terrain.floor & area).sum() >= 3:
        return True
    if area[:width].mean() >= _MOST and area[-width:].mean() <= 0.5:
        return True
    above, below = (area & gait.beside(terrain.floor, side) for side in ("down", "up"))
    places = [footprint(t, topology) for t in reading.things if t.sample == reading.main and t.at]
    spikes = indices(topology.inside & ~terrain.clear & ~terrain.floor)
    tops, bottoms = (
        (gait.beside(terrain.floor, one) & gait.beside(area, other))[spikes].sum()
        for one, other in (("down", "up"), ("up", "down"))
    )
    if tops >= max(3, len(spikes) / 3, 3 * bottoms):
        return True
    hovering = above | gait.beside(above, "down")
    # Coins hover a cell above the floor, but some things must really rest on it.
    resting, near, hanging = (
        sum(bool(each[place].any()) for place in places) for each in (above, hovering, below)
    )
    return resting >= max(3, 3 * hanging) and 3 * near >= 2 * len(places)


def _body(reading: Reading, mode: str) -> tuple[int, int]:
    """A sprite is larger than what collides. Seen from above, that is only its feet."""
    start = reading.role(reading.play.start)
    if start is None or reading.model.lattice not in ("square", "cube"):
        return 1, 1
    sides = (*start.size, 0, 0, 0)
    width = max(math.ceil(sides[0] - 0.5), 1)
    height = max(math.ceil(sides[len(start.at) - 1] - 0.3), 1)
    height = min(width, height) if mode == "walk" and reading.model.lattice != "cube" else height
    # A start that is drawn as a zone says nothing about the body.
    gait = Gait(reading.examples[start.sample].topology, (width, height))
    clear, area = reading.terrains[start.sample].clear, reading.areas[start.sample]
    fits = gait.covered(gait.fitting(clear))[area].mean() >= _MOST if area.any() else False
    return (width, height) if fits and width <= 2 and height <= 3 else (1, 1)


def reached_in(reading: Reading, shut: str = "") -> tuple[Bools, Graph]:
    """The places that the main sample's player can get to, with one kind of lock shut."""
    sample = reading.main
    gait, footing = reading.gait(sample), reading.footings[sample]
    if lock := reading.role(shut, sample):
        footing = footing.changed(footprint(lock, gait.topology), clear=False, floor=True)
    ways, landing = gait.ways(footing), gait.landing(footing)
    graph, start = (
        Graph.of(ways, reading.teleports(sample, landing)),
        reading.role(reading.play.start),
    )
    starts = [int(landing[start.cell])] if start else [-1]
    if starts[0] < 0:
        starts = np.flatnonzero(largest(graph.parts, ways.stands & reading.areas[sample])).tolist()
    return graph.steps_from(starts) >= 0, graph


def touching(reading: Reading, kind: str) -> Bools:
    """The places in the main sample from which the first of a kind is touched."""
    gait, thing = reading.gait(reading.main), reading.role(kind, reading.main)
    footing = reading.footings[reading.main]
    if thing is None:
        return np.zeros(gait.topology.count, bool)
    return gait.under(footing, contact(thing, gait.topology, footing.clear))


def _least_jump(reading: Reading) -> tuple[int, int]:
    """The smallest that gets to the goal, or else to most of what the largest gets to."""
    if not reading.examples:
        raise BadInputError(
            "the model has no sample to show how far the player jumps. Give --jump, such as 3,4.",
            details={"cause": "no-jump", "try": "jump"},
        )

    def outcome(jump: tuple[int, int]) -> tuple[bool, int]:
        trial = Reading(reading.model, replace(reading.play, jump=jump))
        vars(trial).update(footings=reading.footings, areas=reading.areas)
        reached = reached_in(trial)[0]
        return bool((reached & touching(trial, reading.play.goal)).any()), int(reached.sum())

    finishes, most = outcome(_JUMPS[-1])

    stands = Gait(reading.examples[reading.main].topology, jump=_USUAL_JUMP).stands(
        reading.footings[reading.main]
    )
    if not finishes and 2 * most < (stands & reading.areas[reading.main]).sum():
        return _USUAL_JUMP

    def enough(jump: tuple[int, int]) -> bool:
        finished, count = outcome(jump)
        return finished if finishes else count >= _MOST * most

    rise, reach = next(filter(enough, _JUMPS))
    while rise > _JUMPS[0][0] and enough((rise - 1, reach)):
        rise -= 1
    while reach > max(rise - 1, _JUMPS[0][1]) and enough((rise, reach - 1)):
        reach -= 1
    return rise, reach


def _keys(reading: Reading) -> tuple[Key, ...]:
    """A key and a lock by name, if the sample's goal lies behind the lock and the key before it."""
    singles, goal = _singles(reading), reading.play.goal
    pairs = []
    for lock in words.saying(singles, words.LOCK) if reading.role(goal) else ():
        reached = reached_in(reading, shut=lock)[0]
        keys = [
            k for k in words.saying(singles, words.KEY) if (reached & touching(reading, k)).any()
        ]
        if not (reached & touching(reading, goal)).any():
            pairs.append((int(reached.sum()), lock, keys))
    found: list[Key] = []
    for _, lock, keys in sorted(pairs):
        unused = [key for key in keys if key != lock and all(key != each.key for each in found)]
        found += [Key(key, lock) for key in unused[:1]]
    return tuple(found)
