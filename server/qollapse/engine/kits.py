"""The way of a request for a kit of meshes: a town's plan comes first, and its pieces last."""

import itertools
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from qollapse.engine.jobs import Job
from qollapse.model.content import Content
from qollapse.model.errors import BadInputError, ImpossibleError
from qollapse.model.note import Note
from qollapse.model.run import Run
from qollapse.model.task import derived_seed
from qollapse.towns.book import Book, Plan, book_of
from qollapse.towns.placing import placed
from qollapse.towns.planning import as_request, planned

Contents = Generator[Content, None, None]
Solve = Callable[[Job], Contents]

# The share of the lots that is built on, in one try after another. Limits may leave room for few.
_DENSITIES = (1.0, 0.5, 0.2, 0.0)

_THINNED = Note(
    "thinned",
    "a full town did not meet your limits and pins, so fewer buildings were planned. "
    "Loosen those to get more.",
    warning=True,
)
_CLASSICAL = Note(
    "classical-plan",
    "the streets, the buildings' shapes and the variants were drawn classically. "
    "Measurements chose only among the tiles that fit that plan.",
)


def with_kit(job: Job, run: Run, solve: Solve) -> Contents:
    """The contents of any job. Only one for a kit gets more than `solve` gives it."""
    book, site = book_of(job.model), job.controls.site
    if site and (job.model.kit is None or (len(site.mass) and not (book and book.town.buildings))):
        raise BadInputError(
            "only a kit with an example of buildings can dress a mass. Build a house with walls "
            "and a roof as the example."
            if job.model.kit
            else "a site is for a model that was made from meshes.",
            details={"cause": "needs-building"},
        )
    if book is None:
        return (_with_pieces(job, each, None) for each in solve(job)) if site else solve(job)
    return _towns(job, run, book, solve)


def _towns(job: Job, run: Run, book: Book, solve: Solve) -> Contents:
    assert job.seed is not None
    for index in itertools.islice(itertools.count(job.start), job.count):
        one = replace(job, seed=derived_seed(job.seed, index), count=1, start=0)
        yield _town(one, run, book, solve)


def _town(job: Job, run: Run, book: Book, solve: Solve) -> Content:
    """Where no plan can be met, the solver builds only what the controls demand."""
    chance = np.random.default_rng(job.seed)
    job = replace(job, options=replace(job.options, likeness=None))
    notes = [_CLASSICAL] if job.backend else []
    for density in _DENSITIES:
        run.start_clock(job.time_limit)
        run.check()
        plan = planned(job.problem, book, density, chance, run)
        region, controls = as_request(plan, job.problem, job.controls, book)
        run.carry()
        try:
            content = next(solve(replace(job, region=region, controls=controls)))
            break
        except ImpossibleError:
            if plan.houses is not None:
                raise
            run.carry()
    else:
        content = next(solve(job))
    notes += [_THINNED] if density < 1 else []
    return _with_pieces(job, replace(content, notes=(*content.notes, *notes)), plan)


def _with_pieces(job: Job, content: Content, plan: Plan | None) -> Content:
    if job.controls.site is None:
        return content
    chance = np.random.default_rng((content.seed, content.index, 1))
    return replace(content, pieces=placed(job.problem, content.cells, plan, chance))
