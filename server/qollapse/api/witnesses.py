"""The checks that tell a superposition of maps from a mixture."""

from collections.abc import Callable, Sequence
from typing import Unpack

from qollapse.api.arguments import options_of, require_known, understood
from qollapse.api.loading import ModelLike
from qollapse.api.options import ProblemArguments
from qollapse.api.problems import problem_of
from qollapse.engine.banks import is_bank
from qollapse.engine.jobs import Job
from qollapse.model.errors import BadInputError
from qollapse.model.run import Run
from qollapse.quantum.backends.banked import ONLY_MAPS
from qollapse.quantum.witness import Witness, witnessed

_MOST_SHOTS = 100_000


class WitnessArguments(ProblemArguments, total=False):
    backend: str
    seed: int | None
    order: str | Sequence[int]
    time_limit: float | None


def witness(
    model: ModelLike,
    shots: int = 1000,
    *,
    progress: Callable[[float, str], None] | None = None,
    **arguments: Unpack[WitnessArguments],
) -> Witness:
    """Measure how coherent the state of QWFC is, for a model whose rules are parities."""
    require_known(arguments, WitnessArguments)
    if not isinstance(shots, int) or not 2 <= shots <= _MOST_SHOTS:
        raise BadInputError(f"shots must be a whole number from 2 to {_MOST_SHOTS:,}, not {shots}.")
    problem = problem_of(model, arguments)
    backend, seed = str(arguments.get("backend") or ""), arguments.get("seed")
    if is_bank(backend):
        raise BadInputError(ONLY_MAPS)
    with understood("the seed or the time limit"):
        job = Job(
            problem.model, method="qwfc", backend=backend, seed=seed, options=options_of(arguments)
        )
    assert job.seed is not None
    run = Run(progress)
    run.start_clock(job.time_limit)
    return witnessed(problem, job.options, job.backend, shots, job.seed, run)
