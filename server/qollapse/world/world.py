"""An endless world: a terrain, a seed and a way to solve blocks."""

from collections.abc import Hashable, Sequence

from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.errors import BadInputError, QollapseError
from qollapse.model.lattice import AXES
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.quantum.accounts import pieced_together
from qollapse.world.layers import Ground, Layers, Solver
from qollapse.world.terrain import Terrain


class World:
    def __init__(
        self, terrain: Terrain, seed: int, solver: Solver, name: Hashable, run: Run
    ) -> None:
        """Worlds of the same `name` share their blocks, so it must cover all that defines one."""
        self._terrain, self._seed = terrain, seed
        section = terrain.section
        self._ground: Ground = Layers(section, terrain.background(run), solver, seed, name)
        self._box = terrain.problem.topology.box[::-1]
        self._shape = section.spanning([self._box[axis] for axis in section.axes])

    def chunk(self, at: Sequence[int], run: Run) -> tuple[Draft, Ints]:
        """With the cells where a hand-made place breaks a rule. `at` is from `position`."""
        states, blocks = self._ground.read(self._corner(at), self._shape, run)
        cells = self._terrain.tiles(states).ravel()
        self._require_none(faults := violations(self._terrain.problem, cells), at)
        measured = [block.measured for block in blocks if block.measured]
        return pieced_together(cells, self._seed, measured), faults

    def route(self, at: Sequence[int], run: Run) -> list[int]:
        return self._terrain.route(self._ground, self._corner(at), run)

    def start(self, run: Run) -> tuple[int, ...]:
        """Where the player starts, from version 3 on."""
        return ()

    def _require_none(self, faults: Ints, at: Sequence[int]) -> None:
        if len(faults):
            raise QollapseError(
                f"the chunk at {at} of the world with seed {self._seed} is invalid. "
                "This is a fault in Qollapse: please report it."
            )

    def _corner(self, at: Sequence[int]) -> tuple[int, ...]:
        return tuple(step * side for step, side in zip((*at, 0)[2::-1], self._box, strict=True))


def position(terrain: Terrain, at: Sequence[int]) -> tuple[int, ...]:
    """A chunk's coordinates, one for each axis. The last ones may be left out if they end."""
    axes = AXES[: len(terrain.size)]
    shown = f"the chunk at ({', '.join(map(str, at))})"
    if any(at[len(axes) :]) or len(at) > 3 or len(at) <= axes.index(terrain.endless[-1]):
        raise BadInputError(f"{shown} needs the coordinates {', '.join(axes)}.")
    whole = (*at, 0, 0)[: len(axes)]
    for axis, step in zip(axes, whole, strict=True):
        if step and axis not in terrain.endless:
            raise BadInputError(
                f"{shown} lies outside the world, which is endless along "
                f"{' and '.join(terrain.endless)} only: its {axis} must be 0."
            )
    return whole
