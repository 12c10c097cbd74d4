"""A player for written levels, by each game's own rules. It shares no code with the package."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from tests.support.data import DATA, ROOT
from tests.support.level_files import level_in

SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))


@dataclass(frozen=True)
class Game:
    sample: Path
    solid: tuple
    start: str = ""
    goal: str = ""
    jump: tuple = ()
    tall: int = 1
    ladder: tuple = ()
    hazard: tuple = ()
    lift: str = ""
    """The kind of a moving platform. It holds three cells, the fewest that cross the lava."""

    def level(self, path=None):
        """The sample's first level, or the new one in a written file."""
        return level_in(path or self.sample, -1 if path else 0, self.solid)

    @property
    def options(self):
        """All that the generator is told."""
        rows, columns = self.level().tiles.shape
        moves = {"jump": self.jump, "body": (1, self.tall)} if self.jump else {}
        return {"size": (round(1.5 * columns), round(1.5 * rows)), **moves}


_GAMES = DATA / "games"
GAMES = {
    "cave": Game(_GAMES / "cave/spyder_dragonscave.tmx", ("Collisions",)),
    "cotton": Game(_GAMES / "cotton/spyder_cotton_town.tmx", ("Collisions",)),
    "town": Game(_GAMES / "town/tuxemon-town.tmx", ("collides",), "Spawn Point"),
    "entities": Game(_GAMES / "entities/Entities.ldtk", ("walls",), "PlayerStart", "Exit"),
    "topdown": Game(_GAMES / "topdown/Typical_TopDown_example.ldtk", ("walls",), "Player"),
    "matter": Game(
        _GAMES / "matter/level.tmx",
        ("collides",),
        "Spawn Point",
        "Celebration",
        (3, 4),
        hazard=("isLethal",),
        lift="Platform Locations",
    ),
    "platformer": Game(
        DATA / "ldtk/Typical_2D_platformer_example.ldtk",
        ("dirt", "stone"),
        "Player",
        jump=(3, 4),
        tall=2,
        ladder=("ladder",),
    ),
    "arena": Game(DATA / "cases/arena/arena.tmx", ("Collision",), "Player", "Flag", (4, 5), 2),
}
CELLAR = Game(ROOT / "examples/cellar.tmx", ("Collision",), "Player", "Exit")


def flood(starts, steps):
    reached, waiting = set(starts), list(starts)
    while waiting:
        new = set(steps(waiting.pop())) - reached
        reached |= new
        waiting += new
    return reached


class Played:
    """`places` can be stood on, `reached` are those that the player gets to."""

    def __init__(self, game, level):
        self.game, self.level = game, level
        rows, columns = level.tiles.shape
        cells = {(x, y) for x in range(columns) for y in range(rows)}
        self.solid, self.hazard = level.marked(game.solid) & cells, level.marked(game.hazard)
        self.free = cells - self.solid - self.hazard
        self.starts = [each.foot for each in level.of_kind(game.start)]
        self.touched, self.trapped = set(), set()
        self._jump() if game.jump else self._walk()

    def touches(self, thing):
        return not self.touched.isdisjoint(thing.cells)

    def _walk(self):
        leaps = {each.foot: each.leads_to.foot for each in self.level.things if each.leads_to}

        def beside(cell):
            return {(cell[0] + x, cell[1] + y) for x, y in SIDES}

        def steps(cell):
            return (beside(cell) | {leaps.get(cell)}) & self.free

        pieces, left = [], set(self.free)
        while left and not self.game.start:
            pieces.append(flood([min(left)], steps))
            left -= pieces[-1]
        own = flood(self.free.intersection(self.starts[:1]), steps)
        self.places = self.reached = max([own, *pieces], key=len)
        # A sign or a door is used from the cell before it.
        self.touched = self.reached.union(*map(beside, self.reached))

    def _jump(self):
        game, ladders = self.game, self.level.marked(self.game.ladder)
        lifts = [each.foot for each in self.level.of_kind(game.lift)]
        holding = self.solid | ladders | {(x + n, y) for x, y in lifts for n in (-1, 0, 1)}

        def body(x, y):
            return {(x, y - up) for up in range(game.tall)}

        fits = {cell for cell in self.free if body(*cell) <= self.free}
        holding -= self.hazard
        self.places = {(x, y) for x, y in fits if (x, y + 1) in holding or (x, y) in ladders}

        def fall(x, y):
            """The cells on the way down, or none if it ends in a hazard or below the level."""
            way = [(x, y)]
            while way[-1] in fits and way[-1] not in self.places:
                way.append((x, way[-1][1] + 1))
            return way if way[-1] in self.places else []

        def ways(x, y):
            if (x, y + 1) in ladders and (x, y + 1) in fits:
                yield [(x, y + 1)]
            for rise in range(game.jump[0] + 1):
                if (x, y - rise) not in fits:
                    break
                up = [(x, y - each) for each in range(rise + 1)]
                yield up + fall(x, y - rise)
                for sign in (-1, 1):
                    over = []
                    for far in range(1, game.jump[1] + 1):
                        over.append((x + sign * far, y - rise))
                        if over[-1] not in fits:
                            break
                        if down := fall(*over[-1]):
                            yield up + over + down

        before, swept = defaultdict(set), defaultdict(set)

        def steps(place):
            for way in ways(*place):
                before[way[-1]].add(place)
                swept[place].update(*(body(*cell) for cell in way))
                yield way[-1]

        dropped = fall(*self.starts[0]) if self.starts else []
        self.reached = flood(dropped[-1:], steps)
        self.touched = set(dropped).union(*swept.values())
        goal = set().union(*(each.cells for each in self.level.of_kind(game.goal)))
        winning = [place for place in self.reached if swept[place] & goal]
        self.trapped = self.reached - flood(winning, before.__getitem__) if goal else set()


def faults(game, level):
    """Why a level can't be played as the game's sample can. Empty if it can."""
    drawn, made = Played(game, game.level()), Played(game, level)
    found = [
        f"{len(level.of_kind(kind))} of {kind}"
        for kind in filter(None, (game.start, game.goal))
        if len(level.of_kind(kind)) != 1
    ]
    if not made.reached:
        return [*found, f"the player can't start at {made.starts}"]
    sorts = {(each.kind, each.name) for each in drawn.level.things}
    sorts -= {(each.kind, each.name) for each in drawn.level.things if not drawn.touches(each)}
    sorts |= {(each.kind, each.name) for each in level.of_kind(game.goal)}
    found += [
        f"{each.name or each.kind} at {each.foot} is out of reach"
        for each in level.things
        if (each.kind, each.name) in sorts and not made.touches(each)
    ]
    if made.trapped and not drawn.trapped:
        found.append(f"{len(made.trapped)} places are traps, such as {min(made.trapped)}")
    if not game.jump:
        # A tile is of the play area if the sample's player can reach it wherever it is free.
        inner = {drawn.level.tiles[y, x] for x, y in drawn.reached}
        inner -= {drawn.level.tiles[y, x] for x, y in drawn.free - drawn.reached}
        if stray := [(x, y) for x, y in made.free - made.reached if level.tiles[y, x] in inner]:
            found.append(f"{len(stray)} cells of floor are cut off, such as {min(stray)}")
    return found


def shares(game, level):
    """Those of solid cells and of places to stand, each as a multiple of the sample's."""
    drawn, made = Played(game, game.level()), Played(game, level)
    scale = drawn.level.tiles.size / level.tiles.size
    return scale * len(made.solid) / len(drawn.solid), scale * len(made.places) / len(drawn.places)
