"""Where levels join the way of a request. Most requests are none, and load no solver from here."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qollapse.levels import words
from qollapse.levels.networks import networks_of
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.run import uncounted
from qollapse.model.task import Task
from qollapse.model.terms import HardTerm, Stage

if TYPE_CHECKING:
    from qollapse.levels.level import Level


def with_play(model: Model) -> Model:
    """A model that was just learned, and now also says how its samples are played."""
    if model.learned is None or not _shows_solid(model):
        return model
    with uncounted():
        from qollapse.levels.guessing import reading_of
    return replace(model, learned=replace(model.learned, play=reading_of(model, None).play))


def understand(task: Task, mends: bool) -> Stage:
    """The terms of play rank before those of networks."""
    stage, level = Stage(task.problem), None
    asked, alike = task.problem.controls.play, task.options.likeness != 0
    if is_level(stage.problem):
        with uncounted():
            from qollapse.levels.balancing import balanced
            from qollapse.levels.populating import populated

        level = _level_of(stage.problem, mends, task.options.entities is not False)
        states, problem = level.states, level.problem
        stage = Stage(
            balanced(problem, states, task.run) if level.promises and alike else problem,
            level.terms,
            states.tile_of if states.splits else None,
            partial(populated, level, task.run),
            aids=level.aids,
        )
    if mends and (stage.problem.controls.connected or stage.problem.controls.routes):
        from qollapse.levels.routes import way_aids

        steered = stage.problem.is_steered(task.options.likeness)
        stage = replace(stage, aids=[*way_aids(stage.problem, steered), *stage.aids])
    if not (mends and alike) or (asked and asked.mode == "off"):
        return stage
    return replace(stage, terms=[*stage.terms, *_network_terms(stage.problem, level)])


def is_level(problem: Problem) -> bool:
    """Whether it is played, or has entities or areas to place."""
    model, asked = problem.model, problem.controls.play
    drawn = model.learned and (model.learned.entities or model.learned.areas)
    return bool(drawn) or (_shows_solid(model) if asked is None else asked.mode != "off")


def _shows_solid(model: Model) -> bool:
    if (learned := model.learned) is None:
        return False
    known = {word for tile in model.tiles for word in tile.words} | {a.name for a in learned.areas}
    return bool(learned.play or words.saying(known, f"{words.SOLID} {words.WALL} {words.WALKABLE}"))


@kept
def _level_of(problem: Problem, mends: bool, entities: bool) -> "Level":
    from qollapse.levels.level import Level

    return Level(problem, mends, entities)


def _network_terms(problem: Problem, level: "Level | None") -> list[HardTerm]:
    """Only where the user leaves the layout to the sample."""
    controls = problem.controls
    laid_out = controls.sketch or controls.existing or problem.constraints
    if laid_out or not problem.usually_alike or (level and level.play.jump):
        return []
    states = level.states if level and level.play.solid else None
    found = networks_of(problem.model, states.footing.clear.tobytes() if states else b"")
    if not found:
        return []
    from qollapse.levels.roads import Network

    if states is None:
        return [Network(problem, tiles, None) for tiles in found]
    whole = (np.isin(states.tile_of, states.tile_of[tiles]) for tiles in found)
    return [Network(problem, tiles, states.toll) for tiles in whole]
