"""How often the paper's methods start over, and what they say when they give up."""

from qollapse.model.errors import NotFoundError
from qollapse.model.problem import Problem


def attempts_for(cell_count: int) -> int:
    """Many for a small region, where an attempt is cheap."""
    return min(max(50_000 // max(cell_count, 1), 20), 2000)


def gave_up(problem: Problem, attempts: int, cell: int) -> NotFoundError:
    return NotFoundError(
        f"none of {attempts} attempts gave a valid map; in the last, nothing fitted at "
        f"{problem.topology.place(cell)}. The paper's methods do not look ahead: use the method "
        "wfc or guided, which also tell whether a map exists, or set --on-invalid to repair "
        "or keep.",
        at=problem.topology.position(cell),
    )
