"""Models whose rules are parities, written as a user would: tiles with sockets, or rules."""

import itertools

from qollapse import Model, Neighbors, Rule, Tile

SIDES = {
    "square": ["east", "north", "west", "south"],
    "hex": ["east", "northeast", "northwest", "west", "southwest", "southeast"],
}


def parity_model(lattice, odd=False, weight=lambda name: 1):
    """A tile for each way to open an even or odd number of sides. Its name has a digit for each."""
    sides = SIDES[lattice]
    half = len(sides) // 2
    ways = ["".join(each) for each in itertools.product("01", repeat=len(sides))]
    names = [name for name in ways if name.count("1") % 2 == odd]

    def fitting(name):
        return [
            Neighbors([side], [other for other in names if other[place - half] == name[place]])
            for place, side in enumerate(sides)
        ]

    rules = [Rule(name, weight(name), fitting(name)) for name in names]
    return Model([Tile(name) for name in names], rules, lattice)
