"""A kit as an editor sends it, with z up and north along +y. protos/ explains each field."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qollapse.learning.images import Pixels
from qollapse.model.arrays import Floats, Ints
from qollapse.model.errors import BadInputError, quote


def turning(degrees: float) -> Floats:
    """The matrix that turns a row vector anticlockwise."""
    cos, sin = (round(each(math.radians(degrees)), 15) for each in (math.cos, math.sin))
    return np.array([(cos, sin, 0), (-sin, cos, 0), (0, 0, 1)])


@dataclass(frozen=True, eq=False)
class Shape:
    """Triangles whose corners run anticlockwise from the front. Arrays are [triangle, corner]."""

    corners: Floats
    tints: Floats
    uvs: Floats
    texture_of: Ints
    """Each triangle's index into the textures, or -1."""
    textures: Sequence[Pixels] = ()

    @cached_property
    def bounds(self) -> Floats:
        """The least and the greatest x, y and z."""
        points = self.corners.reshape(-1, 3).T.copy()
        return np.array([points.min(axis=1), points.max(axis=1)])

    @property
    def size(self) -> Floats:
        return np.asarray(self.bounds[1] - self.bounds[0])

    @property
    def middle(self) -> Floats:
        return np.asarray(self.bounds.mean(axis=0))

    def box(self, matrix: Floats, origin: Sequence[float] | Floats) -> Floats:
        """Around its bounds, once they are turned and moved."""
        half = self.size / 2 @ np.abs(matrix)
        return np.asarray(self.middle @ matrix + origin + np.outer((-1, 1), half))

    def colors(self, triangles: Ints, blends: Floats) -> Floats:
        """The sRGB at points that are given as blends of their triangle's corners."""
        colors: Floats = np.einsum("pc,pck->pk", blends, self.tints[triangles])
        uvs = np.einsum("pc,pck->pk", blends, self.uvs[triangles]) % 1
        for number in set(self.texture_of[triangles].tolist()) - {-1}:
            pixels, chosen = self.textures[number], self.texture_of[triangles] == number
            size = np.array(pixels.shape[1::-1])
            x, y = np.minimum(uvs[chosen] * size, size - 1).astype(int).T
            colors[chosen] *= pixels[y, x, :3] / 255
        return colors


@dataclass(frozen=True, eq=False)
class Mesh:
    name: str
    shape: Shape
    weight: float = 1.0
    fixed: bool = False
    sockets: Mapping[str, str] = field(default_factory=dict)
    reference: str = ""
    kind: str = ""
    group: str | None = None
    used: bool | None = None
    variant_of: str = ""


@dataclass(frozen=True)
class MeshSide:
    mesh: str
    direction: str
    cell: int = 0


@dataclass(frozen=True)
class SocketEdit:
    action: str
    first: MeshSide
    second: MeshSide | None = None


@dataclass(frozen=True)
class Placement:
    mesh: str
    position: Sequence[float] = ()
    angle: float = 0.0
    name: str = ""

    def box(self, shape: Shape) -> Floats:
        return shape.box(turning(self.angle), self.position)

    def off_grid(self, why: str = "") -> BadInputError:
        turned = f"in the example is turned by {self.angle:.4g}°, so it does not fit the grid."
        details = {"cause": "off-grid", "copy": self.name}
        return BadInputError(f"{quote(self.name)} {why or turned}", details=details)


@dataclass(frozen=True, eq=False)
class Meshes:
    meshes: Sequence[Mesh]
    y_up: bool = False
    """What is told to the editor must be turned back to its axes."""
    lattice: str = ""
    cell_size: Sequence[float] = (0.0, 0.0, 0.0)
    named_only: bool = False
    tolerance: float = 1.0
    empty_weight: float | None = None
    edits: Sequence[SocketEdit] = ()
    example: Sequence[Placement] = ()
    one_per_cell: bool = False
    crowded: bool = False
    any_facing: bool = False

    @property
    def vacancy(self) -> float:
        """The share of a town's lots, or of its rooms, that stay empty."""
        return 1 - 1 / max(self.empty_weight or 1, 1)

    def told(self, vector: Floats) -> tuple[float, ...]:
        x, y, z = vector.tolist()
        return tuple(float(f"{each:.7g}") + 0 for each in ((x, z, -y) if self.y_up else (x, y, z)))
