"""The paper's definitions by brute force, and random small cases. Shares no code with Qollapse."""

import itertools
import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from math import log

import numpy as np
from hypothesis import strategies as st
from scipy.stats import binom

from qollapse import Edge, Factor, Graph, Model, Neighbors, Rule, Tile
from tests.support.data import DATA

STEPS = {
    "square": {"east": (1, 0, 0), "north": (0, -1, 0), "west": (-1, 0, 0), "south": (0, 1, 0)},
    "hex": {
        "east": (1, 0, 0),
        "northeast": (1, -1, 0),
        "northwest": (0, -1, 0),
        "west": (-1, 0, 0),
        "southwest": (-1, 1, 0),
        "southeast": (0, 1, 0),
    },
    "cube": {"east": (1, 0, 0), "south": (0, 1, 0), "up": (0, 0, 1), "down": (0, 0, -1)},
}


@dataclass
class Case:
    model: Model
    region: dict
    width: int
    edges: list
    order: list
    pins: dict

    @property
    def arguments(self):
        shape = self.region.get("size", (len(self.order),))
        pins = {np.unravel_index(c, shape[::-1])[::-1]: tile for c, tile in self.pins.items()}
        return {**self.region, "pins": pins}

    def weights(self, cell, placed, functions=True):
        weights = defaultdict(float)
        around = [(way, placed[to]) for at, way, to in self.edges if at == cell and to in placed]
        for rule in self.model.rules:
            if all(
                tile in each.tiles
                for each in rule.neighbors
                for way, tile in around
                if way in each.directions
            ):
                weight = rule.weight
                for factor in rule.factors:
                    weight *= factor.times if cell % self.width == factor.x[0] else 1
                if functions and rule.function:
                    weight *= rule.function(cell, placed)
                weights[rule.tile] += weight
        return {tile: weight for tile, weight in weights.items() if weight > 0}

    def chances(self, cell, placed):
        weights = self.weights(cell, placed)
        return {tile: weight / sum(weights.values()) for tile, weight in weights.items()}

    def is_valid(self, placed):
        return all(tile in self.weights(cell, placed, False) for cell, tile in placed.items())

    def exact(self, order=None):
        """Each valid content's chance, and the chance of a conflict. No order means CWFC."""
        paths, conflict = {frozenset(self.pins.items()): 1.0}, 0.0
        for _ in range(len(self.order) - len(self.pins)):
            following = defaultdict(float)
            for path, probability in paths.items():
                placed = dict(path)
                offers = {
                    c: self.chances(c, placed) for c in order or self.order if c not in placed
                }
                cells = list(offers)[:1] if order else least_entropy(offers)
                if not all(offers[cell] for cell in cells):
                    conflict += probability
                    continue
                for cell in cells:
                    for tile, chance in offers[cell].items():
                        following[path | {(cell, tile)}] += probability * chance / len(cells)
            paths = following
        valid = {path: p for path, p in paths.items() if self.is_valid(dict(path))}
        return {tuple(tile for _, tile in sorted(path)): p for path, p in valid.items()}, conflict


def least_entropy(offers):
    entropy = {
        cell: -sum(p * log(p) for p in chances.values()) if chances else -1
        for cell, chances in offers.items()
    }
    return [cell for cell in offers if entropy[cell] < min(entropy.values()) + 1e-11]


def box_edges(lattice, size, periodic):
    box = (*size, 1)[:3]
    edges = []
    for cell, at in enumerate(np.ndindex(box[::-1])):
        for way, step in STEPS[lattice].items():
            to = np.add(at[::-1], step)
            if periodic or all(0 <= c < side for c, side in zip(to, box, strict=True)):
                edges.append((cell, way, int(np.ravel_multi_index(to[::-1], box[::-1], "wrap"))))
    return edges


def fewer_of_the_same(cell, placed):
    return (2 - list(placed.values()).count("t0")) % 3 * (cell + 1)


def small_cases(functions=False):
    return st.randoms(use_true_random=True).map(lambda chance: small_case(chance, functions))


def small_case(chance, functions):
    pick, lattice = chance.choice, chance.choice([*STEPS, "graph"])
    names = [f"t{number}" for number in range(pick([1, 2, 2, 3, 3, 4, 5, 6, 9]))]
    if lattice == "graph":
        ways, count = ["a", "b"], chance.randint(2, 4 if len(names) < 9 else 3)
        edges = [(pick(range(count)), pick(ways), pick(range(count))) for _ in range(2 * count)]
        region, width = {"graph": Graph(count, [Edge(*edge) for edge in edges])}, count
    else:
        size = pick([(3, 1), (1, 2), *[(2, 2)] * (len(names) < 7), *[(3, 2)] * (len(names) < 4)])
        size, periodic = (size[0], 1, size[1]) if lattice == "cube" else size, pick([False, True])
        ways, count, width = list(STEPS[lattice]), int(np.prod(size)), size[0]
        edges, region = box_edges(lattice, size, periodic), {"size": size, "periodic": periodic}

    def some(items):
        return chance.sample(items, chance.randint(1, len(items)))

    rules = [
        Rule(
            name,
            pick([1, 1, 2, 0.1, 5, 0]),
            [Neighbors(some(ways), some(names)) for _ in range(pick([0, 1, 1, 1, 2]))],
            pick([[], [], [], [Factor((0, 0), times=3)], [Factor((1, 1), times=0)]]),
            pick([fewer_of_the_same, None]) if functions else None,
        )
        for name in names + chance.choices(names, k=chance.randint(0, 4))
    ]
    model = Model([*map(Tile, names)], rules, lattice, ways if lattice == "graph" else ())
    pins = pick([{}, {}, {pick(range(count)): pick(names)}])
    return Case(model, region, width, edges, chance.sample(range(count), count), pins)


def stored(name):
    """A stored distribution, by the tile names of the region's cells."""
    data = json.loads((DATA / "paper" / f"{name}.json").read_text())
    contents = data["probabilities"].items()
    return {tuple(data["tiles"][int(digit)] for digit in key): p for key, p in contents}


def region_of(case):
    flag, value = case["flags"].split()
    return {"radius": int(value)} if flag == "--radius" else {"size": [*map(int, value.split("x"))]}


def outcome_chances(circuit):
    """The exact chance of each outcome of a Qiskit circuit. A reset starts a new wire."""
    states, amplitudes = np.zeros(1, np.int64), np.ones(1)
    wire_of, bit_of, wires = {}, {}, itertools.count()
    for each in circuit.data:
        if each.name == "reset":
            assert wire_of.pop(each.qubits[0]) in bit_of, "only a measured qubit may be reset"
            continue
        wire_of |= {qubit: next(wires) for qubit in each.qubits if qubit not in wire_of}
        first, last = wire_of[each.qubits[0]], wire_of[each.qubits[-1]]
        assert not {first, last} & set(bit_of), "a measured qubit is used without a reset"
        one = states >> first & 1
        if each.name == "measure":
            bit_of[first] = circuit.find_bit(each.clbits[0]).index
        elif each.name == "cx":
            states = states ^ one << last
        else:
            parts = (each.operation.to_matrix().real[:, one] * amplitudes).ravel()
            states, which = np.unique(
                [states & ~(1 << last), states | 1 << last], return_inverse=True
            )
            amplitudes = np.bincount(which.ravel(), parts)
            states, amplitudes = (
                states[abs(amplitudes) > 1e-11],
                amplitudes[abs(amplitudes) > 1e-11],
            )
    outcomes = sum(((states >> wire & 1) << bit for wire, bit in bit_of.items()), 0 * states)
    return dict(zip(outcomes.tolist(), (amplitudes**2).tolist(), strict=True))


def tiles_of(outcome, cells):
    """Read an outcome with the map that `circuit --json` gives."""
    codes = [sum((outcome >> bit & 1) << n for n, bit in enumerate(c["bits"])) for c in cells]
    return tuple(cell["tiles"][code] for cell, code in zip(cells, codes, strict=True))


def names_of(result):
    return tuple(result.names[result.cells != -1].tolist())


def variation(first, second):
    return sum(abs(first.get(key, 0) - second.get(key, 0)) for key in {*first, *second}) / 2


def assert_follows(draws, chances):
    """No draw is impossible, and no content or pair of cells is far too common or too rare."""
    assert set(draws) <= set(chances)
    total, width = sum(chances.values()), len(draws[0])
    views = [range(width), *((a, b) for a in range(width) for b in range(a))]
    for view in views:
        seen, expected = Counter(tuple(each[c] for c in view) for each in draws), defaultdict(float)
        for content, chance in chances.items():
            expected[tuple(content[c] for c in view)] += chance / total
        counts, shares = [seen[key] for key in expected], np.clip([*expected.values()], 0, 1)
        below = binom.cdf(counts, len(draws), shares)
        above = binom.sf(np.subtract(counts, 1), len(draws), shares)
        assert min(below.min(), above.min()) > 1e-7
