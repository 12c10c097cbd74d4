"""What the API returns."""

import io
import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qollapse.api.loading import files_of
from qollapse.api.options import Location
from qollapse.formats.outputs import Outputs
from qollapse.model.content import Content, Scores
from qollapse.model.entities import Entity
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.region import Region

if TYPE_CHECKING:
    from PIL.Image import Image

_OUTCOMES = "outcomes.json"


class Result:
    """A filled region."""

    def __init__(
        self,
        content: Content,
        model: Model,
        region: Region | None = None,
        inputs: Collection[Path] = (),
    ) -> None:
        self._content, self._region = content, region
        self._inputs = (*inputs, *files_of(model))
        self.model = model
        self.tiles = tuple(content.tiles)
        """The names that `cells` indexes."""
        self.size = tuple(content.size)
        """(W, H), (W, H, D), or (cells,) for a graph."""
        self.cells: NDArray[np.int32] = np.asarray(content.cells, np.int32).reshape(self.size[::-1])
        """Indexed [y, x] or [z, y, x]. -1 is outside the region, and -2 has no tile."""
        self.valid = content.valid
        self.violations = tuple(content.violations)
        """The cells that break a rule or a control, as indices into `cells.flat`."""
        self.repaired = tuple(content.repaired)
        """The cells that were solved classically under on_invalid="repair"."""
        self.flipped_edges = tuple(content.flipped_edges)
        """The edges that repair flipped in a map of parities, each a `cell` and a `direction`."""
        self.seed, self.index = content.seed, content.index
        """`sample` with this seed gives this result at this position. `generate` gives the 0th."""
        self.method, self.backend = content.method, content.backend
        self.lattice, self.layout = content.lattice, content.layout
        self.stats = content.stats
        self.circuits = tuple(content.circuits)
        """With record_circuits: each circuit that ran, with `qasm`, `outcome`, `cells`, `job`."""
        self.notes = tuple(content.notes)
        """What was chosen for you or looks wrong, each with a `kind`, a `message` and `tiles`."""
        self.route = tuple(content.route)
        """One way along the first route, as indices into `cells.flat`, neighbour by neighbour."""
        self.entities = tuple(content.entities)
        """Copies of the sample's objects: `kind`, `cell`, `at`, `size`, `source` and `links`."""
        self.areas = tuple(content.areas)
        """Such as collision: each has a `name` and its `cells`, as indices into `cells.flat`."""
        self.scores = content.scores or Scores()
        """`distance`, `largest_copy` and `reachable`: each from 0 to 1, or None."""
        self.unreachable = tuple(content.unreachable)
        """The cells of the play area that the player can't get to."""
        self.provenance = tuple(content.provenance)
        """Of a quantum result: the `backend`, `job` and `time` of each job that it drew from."""

    def __repr__(self) -> str:
        size = "x".join(map(str, self.size))
        state = "" if self.valid else ", invalid"
        return f"<{type(self).__name__} {size} by {self.method}, seed {self.seed}{state}>"

    @property
    def names(self) -> NDArray[np.str_]:
        """Like `cells`, with each tile's name, and "" where there is none."""
        names: NDArray[np.str_] = np.array([*self.tiles, "", ""])[self.cells]
        return names

    def picture(self, show_route: bool = False, show_unreachable: bool = False) -> "Image":
        from qollapse.formats.png import picture

        return picture(self._showing(show_route, show_unreachable), self.model, self._region)

    def _showing(self, route: bool, unreachable: bool) -> Content:
        """A picture draws all that its content holds."""
        return replace(
            self._content,
            route=self.route if route else (),
            unreachable=self.unreachable if unreachable else (),
        )

    def _repr_png_(self) -> bytes:
        """Notebooks show this."""
        data = io.BytesIO()
        self.picture().save(data, "PNG")
        return data.getvalue()

    def save(
        self,
        path: Location,
        show_route: bool = False,
        *,
        show_unreachable: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write a file in the format that the path's extension names.

        It takes `overwrite` to replace an input, or a file that someone else wrote or changed.
        """
        from qollapse.formats.saving import save

        sources = files_of(self.model)
        drawn = Path(path).suffix.lower() == ".png"
        content = self._showing(show_route, show_unreachable) if drawn else self._content
        outputs = Outputs(overwrite, self._inputs)
        save(content, self.model, Path(path), region=self._region, sources=sources, outputs=outputs)

    def save_circuits(self, folder: Location, *, overwrite: bool = False) -> None:
        """Write each circuit as OpenQASM 3, and outcomes.json with what each one measured."""
        if not self.circuits and self.stats.circuits:
            raise BadInputError("the circuits were not kept: ask with record_circuits=True.")
        files: dict[str, str] = {}
        counts: Counter[str] = Counter()

        def named(qasm: str, kind: str) -> str:
            counts[kind] += qasm not in files
            return files.setdefault(qasm, f"{kind}-{counts[kind]:04}.qasm")

        outcomes = [
            {
                "circuit": named(run.qasm, "circuit"),
                **({"onDevice": named(run.device_qasm, "device")} if run.device_qasm else {}),
                "job": run.job,
                "provenance": asdict(self.provenance[run.job]),
                **({} if run.shot is None else {"shot": run.shot}),
                "cells": [int(cell) for cell in run.cells],
                "outcome": run.outcome,
            }
            for run in self.circuits
        ]
        lines = ",\n".join(map(json.dumps, outcomes))
        texts = {name: qasm for qasm, name in files.items()} | {_OUTCOMES: f"[\n{lines}\n]\n"}
        Outputs(overwrite, self._inputs).write(
            {Path(folder, name): text.encode() for name, text in texts.items()}
        )

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain = ("valid", "seed", "index", "method", "backend", "lattice", "layout")
        rare = {
            "route": list(self.route),
            "areas": [{"name": a.name, "cells": list(map(int, a.cells))} for a in self.areas],
            "unreachable": list(map(int, self.unreachable)),
            "provenance": [asdict(job) for job in self.provenance],
        }
        return {
            "tiles": list(self.tiles),
            "size": list(self.size),
            "cells": self.cells.ravel().tolist(),
            "violations": list(self.violations),
            "repaired": list(self.repaired),
            "flippedEdges": [asdict(side) for side in self.flipped_edges],
            "notes": [asdict(note) for note in self.notes],
            "entities": [_entity_json(entity) for entity in self.entities],
            "scores": {_camel_case(k): v for k, v in vars(self.scores).items() if v is not None},
            **{name: value for name, value in rare.items() if value},
            **{name: getattr(self, name) for name in plain},
            "stats": {
                _camel_case(name): np.asarray(value).item()
                for name, value in asdict(self.stats).items()
            },
        }


class Chunk(Result):
    """A piece of an endless world."""

    def __init__(
        self,
        content: Content,
        model: Model,
        at: Sequence[int],
        version: int,
        inputs: Collection[Path] = (),
        start: Sequence[int] = (),
    ) -> None:
        super().__init__(content, model, inputs=inputs)
        self.at = tuple(at)
        """Counted in chunks."""
        self.world_version = version
        """Save it with the seed, and later releases will make the same world."""
        self.start = tuple(start)
        """The world's cell from which the player can go on without end. Empty before version 3."""

    def as_json(self) -> dict[str, Any]:
        own = {"at": list(self.at), "worldVersion": self.world_version}
        return own | ({"start": list(self.start)} if self.start else {}) | super().as_json()


def _entity_json(entity: Entity) -> dict[str, Any]:
    numbers = ("cell", "at", "size", "source")
    return {
        "kind": entity.kind,
        **{name: np.asarray(getattr(entity, name)).tolist() for name in numbers},
        "links": {name: int(index) for name, index in entity.links.items()},
        **({"id": entity.id} if entity.id else {}),
    }


def saved_circuits(folder: Path) -> list[Path]:
    """The files that `save_circuits` may replace."""
    numbered = (folder.glob(f"{kind}-[0-9][0-9][0-9][0-9].qasm") for kind in ("circuit", "device"))
    return [folder / _OUTCOMES, *(path for paths in numbered for path in paths)]


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.title() for word in others)
