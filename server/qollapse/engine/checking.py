"""All checks of a model, and of a region if one is given."""

from qollapse.engine.generation import warm_up
from qollapse.engine.methods import METHODS
from qollapse.model.controls import Controls
from qollapse.model.finding import Finding
from qollapse.model.model import Model
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.model.run import Run


def check(model: Model, region: Region, controls: Controls, run: Run) -> list[Finding]:
    """Without a region or controls, a model is tried in a region of a usual size."""
    from qollapse.solver.checks import pairs, placing

    own = model.region.has_shape and (model.lattice == "graph" or bool(model.controls))
    problem = Problem(model, region, controls) if region.has_shape or controls or own else None
    warm_up(run, blueprints=False)
    run.start_clock(METHODS["wfc"].seconds)
    findings = list(placing.ruleless_tiles(model))
    findings += placing.in_region(problem, run) if problem else placing.anywhere(model, run)
    if model.patterns is None:
        findings += [*pairs.dead_sides(model), *pairs.missing_pairs(model)]
    return findings + [
        Finding(n.message, n.tiles, n.kind) for n in model.notes if n.kind == "symmetry"
    ]
