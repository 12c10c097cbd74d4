"""A job: everything that decides which contents are made."""

import math
import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property

from qollapse.engine.banks import with_bank
from qollapse.engine.layering import with_open_layers
from qollapse.engine.methods import METHODS, backend_for, method_named, options_for
from qollapse.engine.sources import resolve
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.limits import limit
from qollapse.model.memory import recall, remember
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.paints import refuse_wishes
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.task import Options
from qollapse.v1 import content_pb2
from qollapse.v1.generator_pb2 import GenerateRequest, SampleRequest
from qollapse.wire.values import from_message, to_message

_MOST_CELLS_KEPT = 128 * 128
"""Setting up a larger region is a small part of filling it."""
_STEERED_SECONDS = 1
"""For each thousand cells of a large steered region: ten times what real levels take."""


@dataclass(frozen=True, eq=False)
class Job:
    """Checked when it is made, and then holds names in their plain spelling, and a seed."""

    model: Model
    region: Region = field(default_factory=Region)
    controls: Controls = field(default_factory=Controls)
    method: str = "wfc"
    backend: str = ""
    seed: int | None = None
    options: Options = field(default_factory=Options)
    count: int | None = 1
    """None makes contents until the caller stops taking them."""
    start: int = 0
    """How many contents of the stream are left out."""

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise BadInputError(f"the count must be at least 1, not {self.count}.")
        method = method_named(self.method)
        if "likeness" not in METHODS[method].options:
            advice = 'Choose the method "wfc" or "guided".'
            refuse_wishes(self.model, self.controls, method, advice)
        backend, options = backend_for(method, self.backend), options_for(method, self.options)
        backend, options = with_bank(self.model, method, backend, options)
        seed = seed_or_drawn(self.seed)
        vars(self).update(method=method, backend=backend, options=options, seed=seed)

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.model, *self._layered[:2])

    @cached_property
    def unsketched(self) -> "Job":
        """What stays the same from one stroke to the next."""
        return replace(self, controls=replace(self.controls, sketch=None))

    @property
    def notes(self) -> list[Note]:
        return self._layered[2]

    @cached_property
    def _layered(self) -> tuple[Region, Controls, list[Note]]:
        return with_open_layers(self.model, self.region, self.controls)

    @property
    def steered(self) -> bool:
        """Whether it follows a blueprint. Only wfc follows a sample without being asked."""
        likeness = self.options.likeness if self.method == "wfc" else self.options.likeness or 0
        return self.controls.sketch is not None or self.problem.is_steered(likeness)

    @cached_property
    def time_limit(self) -> float:
        """Seconds for each content. A device's queue can take hours."""
        if self.options.time_limit is not None:
            return self.options.time_limit
        longest = float(limit("seconds"))
        if self.backend.startswith("ibm"):
            return longest
        region = self.region.over(self.model.region)
        cells = math.prod(region.size) * (2 * (region.radius or 0) + 1) ** 2
        more = (
            _STEERED_SECONDS * (cells // 1000) if cells > _MOST_CELLS_KEPT and self.steered else 0
        )
        return min(METHODS[self.method].seconds + more, longest)


def seed_or_drawn(seed: int | None) -> int:
    if seed is None:
        return secrets.randbits(32)
    if not 0 <= seed < 2**32 or seed != int(seed):
        raise BadInputError(f"a seed is a whole number from 0 to {2**32 - 1}, not {seed}.")
    return int(seed)


def job_of(request: GenerateRequest | SampleRequest, model: Model | None = None) -> Job:
    """A model given here stands in for the request's: no message carries a Python function."""
    job = Job(
        model or resolve(request.model),
        from_message(Region, request.region),
        from_message(Controls, request.controls),
        request.method,
        request.backend,
        request.seed if request.HasField("seed") else None,
        from_message(Options, request.options),
        (request.count or None) if isinstance(request, SampleRequest) else 1,
        request.start if isinstance(request, SampleRequest) else 0,
    )
    if not job.controls.revises:
        if len(job.region.size) > 0 and math.prod(job.region.size) <= _MOST_CELLS_KEPT:
            _share_problem(job, request.region, request.controls)
    elif job.controls.existing is None:
        others = to_message(job.unsketched.controls, content_pb2.Controls)
        _share_problem(job.unsketched, request.region, others)
    return job


def _share_problem(job: Job, region: content_pb2.Region, controls: content_pb2.Controls) -> None:
    """Methods keep their tables with a problem, so a request that comes again costs less."""
    key = job.model, region.SerializeToString(), controls.SerializeToString()
    vars(job)["problem"] = recall(key) or remember(key, job.problem)
