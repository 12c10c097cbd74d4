"""A content that follows all that is wished of it: likeness, a sketch and shares."""

from qollapse.blueprint import sketch_notes
from qollapse.blueprint.following import Follower, can_follow, table_of
from qollapse.blueprint.likeness.filling import Plan, like_sample
from qollapse.blueprint.revising import keeping_the_rest
from qollapse.blueprint.shares import quotas_of, share_notes, with_shares
from qollapse.blueprint.sketches import laid_sketch, mismatch
from qollapse.model.arrays import Ints
from qollapse.model.content import Draft
from qollapse.model.controls import Controls
from qollapse.model.errors import BadInputError
from qollapse.model.note import Note
from qollapse.model.problem import Problem
from qollapse.model.run import Run
from qollapse.model.verify import violations
from qollapse.solver.wave import Wave

USUAL_LIKENESS = 0.75

_MISMATCH = 8.0
_SLACKS = (8.0, 3.0, 16.0)
_MOST_IN_A_STROKE = 512
"""Messages cross so few cells at once, and firming them up would only take time."""
_MOST_TO_TRY_AGAIN = 2**23
"""Cells times tiles."""
_GENTLE = 4
"""A sharpness at which the next best tile keeps odds of about 1 in 100."""
_TOO_LARGE = Note(
    "likeness",
    "the region is too large to follow the sample, so tiles were chosen by their weights alone. "
    "Fill it in parts, or make it an endless world.",
)


def steered(problem: Problem, seed: int, run: Run, likeness: float | None) -> Draft:
    notes = []
    if likeness is None and problem.usually_alike:
        likeness = USUAL_LIKENESS if can_follow(problem) else 0
        notes = [] if likeness else [_TOO_LARGE]
    cells = _plan(problem, likeness or 0, seed, run).cells
    return Draft(cells, seed, notes=[*notes, *notes_on_wishes(problem, cells)])


def leaning_wave(problem: Problem, seed: int, run: Run, likeness: float) -> Wave:
    """For a method that makes its own choices: its odds favour a blueprint made classically."""
    if likeness or problem.controls.shares:
        blueprint = _plan(problem, likeness, seed, run).blueprint(problem)
    else:
        blueprint = table_of(mismatch(problem), _MISMATCH)
    return keeping_the_rest(problem, seed, run, _GENTLE).wave_for(blueprint)


def notes_on_wishes(problem: Problem, cells: Ints) -> list[Note]:
    return [*sketch_notes.notes(problem, cells), *share_notes(problem, cells)]


def _plan(problem: Problem, likeness: float, seed: int, run: Run) -> Plan:
    if not likeness:
        return Plan(with_shares(problem, _sketched, seed, run))
    if not problem.has_samples:
        raise BadInputError(
            "likeness needs a model that was learned from a sample, and a region that is no graph. "
            "A model file of release 1 lacks its samples: learn it again."
        )
    return _alike(problem, likeness, seed, run)


def _alike(problem: Problem, likeness: float, seed: int, run: Run) -> Plan:
    """Grafts keep the rules but no constraint. So a content without those is the last blueprint."""
    loose, strict = problem, None
    if problem.constraints:
        strict = keeping_the_rest(problem, seed, run)
        own = problem.controls
        kept = ("pins", "bans", "borders", "weight_maps", "existing", "sketch", "shares")
        loose = problem.with_controls(Controls(**{name: getattr(own, name) for name in kept}))
    plan = like_sample(keeping_the_rest(loose, seed, run), likeness, quotas_of(problem))
    if strict is None or not len(violations(problem, plan.cells)):
        return plan
    return Plan(strict.fill(plan.blueprint(problem)), plan.picture)


def _sketched(problem: Problem, seed: int, run: Run, kept: Ints | None) -> Ints:
    """Where the rules refuse the inside of a sketched area, the best of a few tries is kept."""
    sketch = problem.controls.sketch
    if sketch is None and kept is None:
        return Wave(problem, seed, run).fill()

    def follower() -> Follower:
        if kept is None:
            return keeping_the_rest(problem, seed, run)
        (keeping := Follower(problem, seed, run)).keep(kept)
        return keeping

    if sketch is None:
        return follower().fill(None)
    laid, tries = laid_sketch(problem), []
    once = kept is not None or sketch.revises is not None
    small = problem.topology.count * len(problem.model.tiles) <= _MOST_TO_TRY_AGAIN
    for slack in _SLACKS:
        each = follower()
        stroke = once and (each.kept < 0).sum() <= _MOST_IN_A_STROKE
        tries.append(each.fill(table_of(mismatch(problem), _MISMATCH), slack=slack * (not stroke)))
        if once or not small or not (laid.missed(tries[-1]) & laid.inner & problem.free).any():
            break
    return min(tries, key=lambda cells: laid.costs[laid.zone, cells.clip(0)].sum())
