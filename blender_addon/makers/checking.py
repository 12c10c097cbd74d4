"""Which modules can never be placed, and why, as the sidecar finds it."""

from typing import NamedTuple

from ..recipes import Values
from ..scene.kit import Kit
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Steps
from .plan import read_plan


class Problem(NamedTuple):
    modules: list[str]
    message: str


latest: dict[str, list[Problem]] = {}
"""By the name of the modules' collection."""


def check(values: Values) -> Steps[list[Problem]]:
    plan = yield from read_plan(values)
    response = yield from client.ask("Check", plan.request, "Checking the modules")
    findings = response.get("problems", [])
    problems = [Problem([], each["message"]) for each in findings if each["kind"] == "impossible"]
    for kind in ("unplaceable", "dead-side"):
        problems += _problems(plan.kit, [each for each in findings if each["kind"] == kind])
    latest[values.collection.name] = problems
    return problems


def _problems(kit: Kit, findings: list[Message]) -> list[Problem]:
    """A fault counts if every turn of a module has it, and is told of the unturned one."""
    at_fault = {tile for finding in findings for tile in finding["tiles"]}
    modules = {
        module.tile(0): module.object.name
        for module in kit.modules
        if at_fault.issuperset(map(module.tile, range(len(module.poses))))
    }
    return [
        Problem(names, finding["message"])
        for finding in findings
        if (names := [modules[tile] for tile in finding["tiles"] if tile in modules])
    ]
