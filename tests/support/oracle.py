"""Validity from the definitions, in plain Python. It shares no code with the package.

It reads a model, region and controls only as the data that users write.
"""

import itertools
import math

SQUARE = {"east": (1, 0, 0), "north": (0, -1, 0), "west": (-1, 0, 0), "south": (0, 1, 0)}
OFFSETS = {
    "square": SQUARE,
    "cube": {**SQUARE, "up": (0, 0, 1), "down": (0, 0, -1)},
    "hex": {
        "east": (1, 0, 0),
        "northeast": (1, -1, 0),
        "northwest": (0, -1, 0),
        "west": (-1, 0, 0),
        "southwest": (-1, 1, 0),
        "southeast": (0, 1, 0),
    },
}


class Oracle:
    """Contents are dicts from (x, y, z) to a tile's name. A graph's cell i is (i, 0, 0)."""

    def __init__(self, model, region, controls):
        self.model, self.region, self.controls = model, region, controls
        self.box = (*(region.size or [region.graph.cells]), 1, 1)[:3]
        self.all_cells = [cell[::-1] for cell in itertools.product(*map(range, self.box[::-1]))]
        self.cells = [c for i, c in enumerate(self.all_cells) if not region.mask or region.mask[i]]
        self.inside = set(self.cells)
        self.offsets = OFFSETS.get(model.lattice, {})
        self.directions = list(model.directions or self.offsets)
        self.near = {(c, d): self._neighbors(c, d) for c in self.cells for d in self.directions}
        self.deep = [d for d in self.directions if any(self.near[c, d] for c in self.cells)]
        self.tiles = {tile.name: tile for tile in model.tiles}
        self.patterns = model.patterns and {
            tuple(model.tiles[tile].name for tile in item.cells)
            for item in model.patterns.items
            if item.weight > 0
        }
        drawn = controls.existing
        self.existing = {
            cell: drawn.tiles[index]
            for cell, index in zip(self.all_cells, drawn.cells if drawn else (), strict=False)
            if index >= 0 and cell in self.inside
        }

    def content(self, cells):
        flat = zip(self.all_cells, cells, strict=True)
        return {cell: self.model.tiles[tile].name for cell, tile in flat if tile >= 0}

    def all_contents(self):
        for tiles in itertools.product(self.tiles, repeat=len(self.cells)):
            yield dict(zip(self.cells, tiles, strict=True))

    def is_valid(self, content):
        controls = self.controls
        return (
            set(content) == self.inside
            and all(content[cell] == tile for cell, tile in self.existing.items())
            and all(self._allowed(content, cell) for cell in self.cells)
            and (self._windows_fit(content) if self.patterns else self._rules_match(content))
            and all(self._counted(content, limit) for limit in controls.limits)
            and all(self._runs_short(content, run) for run in controls.max_runs)
            and all(self._apart(content, separation) for separation in controls.separations)
            and all(self._mirrored(content, axis) for axis in controls.mirror)
            and all(self._connected(content, connected) for connected in controls.connected)
        )

    def _wraps(self, axis):
        flat = axis == 2 and self.model.lattice != "cube"
        return not flat and (self.region.periodic or "xyz"[axis] in self.region.wrap)

    def _moved(self, cell, offset):
        moved = [c + step for c, step in zip(cell, offset, strict=True)]
        return tuple(c % self.box[i] if self._wraps(i) else c for i, c in enumerate(moved))

    def _neighbors(self, cell, direction):
        if self.region.graph:
            edges = self.region.graph.edges
            return [(e.to, 0, 0) for e in edges if (e.from_, e.direction) == (cell[0], direction)]
        other = self._moved(cell, self.offsets[direction])
        return [other] if other in self.inside else []

    def _in_box(self, cell, box):
        for c, side, bounds in zip(cell, self.box, (box.x, box.y, box.z), strict=True):
            ends = [end + side if end < 0 else end for end in bounds]
            if ends and not ends[0] <= c <= ends[-1]:
                return False
        return True

    def _allowed(self, content, cell):
        tile, controls = content[cell], self.controls
        if any((*pin.at, 0, 0)[:3] == cell and tile not in pin.tiles for pin in controls.pins):
            return False
        index = cell[0] + self.box[0] * (cell[1] + self.box[1] * cell[2])
        return cell in self.existing or not (
            any(tile in ban.tiles and self._in_box(cell, ban) for ban in controls.bans)
            or any(tile in m.tiles and m.values[index] == 0 for m in controls.weight_maps)
            or any(
                tile not in border.tiles and not self.near[cell, side]
                for border in controls.borders
                for side in border.sides or self.deep or self.directions
            )
        )

    def _rules_match(self, content):
        return all(
            any(self._matches(content, c, r) for r in self.model.rules if r.tile == content[c])
            for c in self.cells
        )

    def _matches(self, content, cell, rule):
        weight = rule.weight * math.prod(f.times for f in rule.factors if self._in_box(cell, f))
        return (weight > 0 or cell in self.existing) and all(
            content[other] in wanted.tiles or (cell in self.existing and other in self.existing)
            for wanted in rule.neighbors
            for direction in wanted.directions
            for other in self.near[cell, direction]
        )

    def _windows_fit(self, content):
        size = (*self.model.patterns.size, 1)[:3]
        places = [place[::-1] for place in itertools.product(*map(range, size[::-1]))]
        corners = [range(b if self._wraps(i) else b - size[i] + 1) for i, b in enumerate(self.box)]
        for corner in itertools.product(*corners):
            cells = [self._moved(corner, place) for place in places]
            seen = tuple(content.get(cell) for cell in cells)
            if seen in self.patterns or all(c in self.existing or c not in content for c in cells):
                continue
            if not any(
                all(a in (b, None) for a, b in zip(seen, pattern, strict=True))
                for pattern in self.patterns
            ):
                return False
        return True

    def _counted(self, content, limit):
        count = sum(tile in limit.tiles for tile in content.values())
        return limit.min <= count and (limit.max is None or count <= limit.max)

    def _runs_short(self, content, run):
        for cell, direction in itertools.product(self.cells, run.directions or self.directions):
            line = [cell]
            while line and content[line[0]] in run.tiles:
                if len(line) > run.length:
                    return False
                line = self.near[line[0], direction] and self.near[line[0], direction] + line
        return True

    def _around(self, cell):
        ahead = {other for d in self.directions for other in self.near[cell, d]}
        if self.region.graph:
            return ahead | {(e.from_, 0, 0) for e in self.region.graph.edges if e.to == cell[0]}
        return ahead

    def _apart(self, content, separation):
        held = {cell for cell in self.cells if content[cell] in separation.tiles}
        for cell in held:
            close = {cell}
            for _ in range(separation.distance - 1):
                close |= {other for each in close for other in self._around(each)}
            if close & held != {cell}:
                return False
        return True

    def _mirrored(self, content, axis):
        i = "xyz".index(axis)
        for cell, tile in content.items():
            across = (*cell[:i], self.box[i] - 1 - cell[i], *cell[i + 1 :])
            image = getattr(self.tiles[tile].counterparts, f"mirrored_{axis}", "") or tile
            if content.get(across, image) != image:
                return False
        return True

    def _connected(self, content, connected):
        def sides(cell):
            sockets = self.tiles[content[cell]].sockets
            return [self.offsets[d] for d in sockets if sockets[d] in connected.sockets]

        def steps(cell):
            if not connected.sockets:
                return self._around(cell) & held
            return {
                other
                for offset in sides(cell)
                if (other := self._moved(cell, offset)) in held
                and tuple(-step for step in offset) in sides(other)
            }

        held = {
            cell
            for cell in self.cells
            if (content[cell] in connected.tiles if connected.tiles else sides(cell))
        }
        reached = set(sorted(held)[:1])
        waiting = list(reached)
        while waiting:
            new = steps(waiting.pop()) - reached
            reached |= new
            waiting += new
        return reached == held
