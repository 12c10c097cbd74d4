"""Where levels join the way of a request. Most requests are none, and load nothing from here."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from qollapse.levels import words
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.task import Task
from qollapse.model.terms import Stage

if TYPE_CHECKING:
    from qollapse.levels.level import Level


def with_play(model: Model) -> Model:
    """A model that was just learned, and now also says how its samples are played."""
    if model.learned is None or not _shows_solid(model):
        return model
    from qollapse.levels.guessing import reading_of

    return replace(model, learned=replace(model.learned, play=reading_of(model, None).play))


def _shows_solid(model: Model) -> bool:
    learned = model.learned
    if learned is None:
        return False
    known = {
        *(word for tile in model.tiles for word in tile.words),
        *(a.name for a in learned.areas),
    }
    return bool(learned.play or words.saying(known, f"{words.SOLID} {words.WALL}"))


def understand(stage: Stage, task: Task, mends: bool) -> Stage:
    model, asked = stage.problem.model, stage.problem.controls.play
    drawn = model.learned and (model.learned.entities or model.learned.areas)
    if not (drawn or (_shows_solid(model) if asked is None else asked.mode != "off")):
        return stage
    from qollapse.levels.graphs import warm
    from qollapse.levels.populating import populated

    warm()
    level = _level_of(stage.problem, mends, task.options.entities is not False)
    return Stage(
        level.problem,
        [*level.terms, *stage.terms],
        level.states.tile_of if level.states.splits else None,
        partial(populated, level, task.run),
    )


@kept
def _level_of(problem: Problem, mends: bool, entities: bool) -> "Level":
    from qollapse.levels.level import Level

    return Level(problem, mends, entities)
