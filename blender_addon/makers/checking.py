"""Which modules can never be placed, and why, as the sidecar finds it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..recipes import Values
from ..scene.kit import Kit
from ..sidecar import client
from ..sidecar.bridge import Message
from ..steps import QollapseError, Steps
from . import requests, wording
from .plan import Plan, read_plan

_MOST_TOLD_SINGLY = 3
_CAUSES = {
    "no-weight": "its Weight is 0",
    "unused": "it is not in the example, nor a variant",
    "controls": "Place, Closed or Border rule it out in every cell",
    "no-neighbour": "on some side, nothing that fits it can be placed",
    "clash": "wherever it lies, the modules around it do not fit each other",
}


class Problem(NamedTuple):
    modules: list[str]
    message: str


latest: dict[int, list[Problem]] = {}
"""By the `session_uid` of the modules' collection, which no other file's collection shares."""


def check(values: Values) -> Steps[list[Problem]]:
    plan = yield from read_plan(values)
    response = yield from requests.with_model(
        lambda request: client.ask("Check", request, "Checking the modules"),
        plan.requests[-1],
        {"model": plan.source},
    )
    findings = response.get("problems", [])
    problems = [_impossible(plan, values, f) for f in findings if f["kind"] == "impossible"]
    problems += _unplaceable(plan.kit, findings)
    problems += () if "town" in plan.kit.found else _dead_sides(plan.kit, findings)
    latest[values.collection.session_uid] = problems
    return problems


def _impossible(plan: Plan, values: Values, finding: Message) -> Problem:
    error = QollapseError("", "impossible", finding.get("at", ()), finding.get("tiles", ()))
    return Problem([], wording.failure(plan, values, error))


def _unplaceable(kit: Kit, findings: list[Message]) -> Iterator[Problem]:
    """A module counts only if none of its turns can be placed."""
    causes = {f["tiles"][0]: f["cause"] for f in findings if f["kind"] == "unplaceable"}
    by_cause = defaultdict(list)
    for name, module in kit.modules.objects.items():
        if module.qollapse_module.weight == 0:
            by_cause["no-weight"].append(name)
        elif not (tiles := kit.showing(name)):
            by_cause["unused"] += [name] * (kit.pieces[name].get("unused") == "not-in-example")
        elif all(tile in causes for tile in tiles):
            by_cause[causes[tiles[0]]].append(name)
    for cause, names in by_cause.items():
        why = _CAUSES.get(cause, _CAUSES["no-neighbour"])
        if len(names) > _MOST_TOLD_SINGLY:
            yield Problem(names, f"{wording.listed(names)} can never be placed. For each, {why}.")
        else:
            yield from (Problem([name], f'"{name}" can never be placed: {why}.') for name in names)


def _dead_sides(kit: Kit, findings: list[Message]) -> Iterator[Problem]:
    """A bottom that nothing fits stands on the ground, and a side that only some turns leave
    without a partner does no harm."""
    dead = {t: f["sides"] for f in findings if f["kind"] == "dead-side" for t in f["tiles"]}
    by_sides = defaultdict(list)
    for name in kit.modules.objects:
        tiles = sorted(kit.covered_by([name]), key=lambda tile: kit.variants[tile][1])
        harmful = [[side for side in dead.get(tile, ()) if side != "down"] for tile in tiles]
        if harmful and all(harmful):
            by_sides[" or ".join(map(str.title, harmful[0]))].append(name)
    for sides, names in by_sides.items():
        yield Problem(
            names,
            f"Nothing fits the {sides} side of {wording.listed(names)}. "
            "Such a side can lie only at the edge of the region.",
        )
