"""Which modules can never be placed, and why, as the sidecar finds it."""

from typing import NamedTuple

from ..scene.kit import Module
from ..settings import Values
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Steps
from .plan import read_plan


class Problem(NamedTuple):
    module: str  # Empty if it is about no single module.
    message: str


latest: dict[str, list[Problem]] = {}
"""By the name of the modules' collection."""


def check(values: Values) -> Steps[list[Problem]]:
    plan = yield from read_plan(values)
    response = yield from client.ask("Check", plan.request, "Checking the modules")
    findings = response.get("problems", [])
    problems = [Problem("", each["message"]) for each in findings if each["kind"] == "impossible"]
    for module in plan.kit.modules:
        if reasons := _reasons(module, findings):
            problems.append(Problem(module.object.name, " ".join(reasons)))
    latest[values.collection.name] = problems
    return problems


def _reasons(module: Module, findings: list[Message]) -> list[str]:
    """A fault counts if every turn of the module has it, and is told of the unturned one."""
    tiles = [module.tile(turns) for turns in range(len(module.poses))]
    reasons = []
    for kind in ("dead-side", "unplaceable"):
        found = [each for each in findings if each["kind"] == kind]
        if {each["tiles"][0] for each in found}.issuperset(tiles):
            reasons += [each["message"] for each in found if each["tiles"][0] == tiles[0]]
    return [reason.replace(f'"{tiles[0]}"', f'"{module.object.name}"') for reason in reasons]
