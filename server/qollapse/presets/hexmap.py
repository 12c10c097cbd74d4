"""The paper's hexagon map: each terrain touches only itself and the next ones in the list."""

from itertools import product

from qollapse.model.lattice import lattice_named
from qollapse.model.model import Model
from qollapse.model.region import Region
from qollapse.model.tiles import Neighbors, Rule, Tile
from qollapse.presets.art import art

_TERRAINS = {"water": "#3f8fd2", "sand": "#ecd592", "grass": "#6cb552", "rock": "#8f939c"}


def model() -> Model:
    names = list(_TERRAINS)
    rules = []
    for step, name in enumerate(names):
        choices = [
            [Neighbors((side,), (other,)) for other in names[max(step - 1, 0) : step + 2]]
            for side in lattice_named("hex").directions
        ]
        weight = 5.0 if name == "water" else 1.0
        rules += [Rule(name, weight, neighbors) for neighbors in product(*choices)]
    tiles = [Tile(name, color, image_data=art("hexmap", name)) for name, color in _TERRAINS.items()]
    return Model(name="hexmap", lattice="hex", tiles=tiles, rules=rules, region=Region(radius=6))
