"""Which modules can never be placed, and why, as the sidecar finds it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..recipes import Values
from ..scene.kit import Kit, Module
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import Steps, sentence
from .plan import read_plan


class Problem(NamedTuple):
    modules: list[str]
    message: str


latest: dict[int, list[Problem]] = {}
"""By the `session_uid` of the modules' collection, which no other file's collection shares."""


def check(values: Values) -> Steps[list[Problem]]:
    plan = yield from read_plan(values)
    response = yield from client.ask("Check", plan.request, "Checking the modules")
    findings = response.get("problems", [])
    problems = [
        Problem([], sentence(each["message"])) for each in findings if each["kind"] == "impossible"
    ]
    for message, [module] in _faults(plan.kit, findings, "unplaceable"):
        problems.append(Problem([module.object.name], _unplaceable(module, message, values)))
    for message, modules in _faults(plan.kit, findings, "dead-side"):
        names = [module.object.name for module in modules]
        problems.append(Problem(names, _dead_side(names, message)))
    latest[values.collection.session_uid] = problems
    return problems


def _faults(kit: Kit, findings: list[Message], kind: str) -> Iterator[tuple[str, list[Module]]]:
    """A fault counts if every turn of a module has it, and is told of the unturned one."""
    findings = [finding for finding in findings if finding["kind"] == kind]
    at_fault = {tile for finding in findings for tile in finding["tiles"]}
    unturned = {
        module.tile(0): module
        for module in kit.modules
        if at_fault.issuperset(map(module.tile, range(len(module.poses))))
    }
    for finding in findings:
        if modules := [unturned[tile] for tile in finding["tiles"] if tile in unturned]:
            yield finding["message"], modules


def _unplaceable(module: Module, message: str, values: Values) -> str:
    """The sidecar speaks of rules, which an artist never sees."""
    name = module.object.name
    if module.object.qollapse_module.weight == 0:
        return f'"{name}" can never be placed: its Weight is 0.'
    if values.rules == "EXAMPLE" and "no rule" in message:
        return f'"{name}" can never be placed: it is not in the example.'
    return message.replace(module.tile(0), name, 1)


def _dead_side(names: list[str], message: str) -> str:
    """The sidecar lists every turn of every module, and then the sides."""
    sides = re.findall(r'"(\w+)"', message.rpartition(" towards ")[2])
    listed = ", ".join(f'"{name}"' for name in names)
    return (
        f"Nothing fits the {' or '.join(map(str.title, sides))} side of {listed}. "
        "Such a side can lie only at the edge of the region."
    )
