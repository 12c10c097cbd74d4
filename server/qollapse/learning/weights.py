"""A model whose tiles were given other weights."""

import math
from collections.abc import Mapping
from dataclasses import replace

from qollapse.model.errors import located
from qollapse.model.model import Model
from qollapse.model.rules import check_weight
from qollapse.model.tiles import Pattern, Rule


def reweighed(model: Model, weights: Mapping[str, float]) -> Model:
    """Stored worlds have such weights, so the order of the arithmetic must never change."""
    old: dict[str, float] = {}
    for rule in model.rules:
        old[rule.tile] = old.get(rule.tile, 0.0) + rule.weight
    for pattern in model.patterns.items if model.patterns else ():
        for name in map(model.names.__getitem__, pattern.cells):
            old[name] = old.get(name, 0.0) + pattern.weight / len(pattern.cells)
    for name, weight in weights.items():
        with located(f"the weight of {name}"):
            check_weight(weight)

    def scale(name: str) -> float:
        return weights[name] / old[name] if name in weights and old.get(name) else 1.0

    def of_rule(rule: Rule) -> Rule:
        weight = rule.weight * scale(rule.tile) if old[rule.tile] else weights.get(rule.tile, 0.0)
        return replace(rule, weight=weight)

    def of_pattern(pattern: Pattern) -> Pattern:
        """By the geometric mean of its tiles' scales, so that a weight of 0 removes it."""
        roots = (scale(model.names[tile]) ** (1 / len(pattern.cells)) for tile in pattern.cells)
        return replace(pattern, weight=math.prod(roots, start=pattern.weight))

    if model.patterns is None:
        return replace(model, rules=[*map(of_rule, model.rules)])
    items = [*map(of_pattern, model.patterns.items)]
    return replace(model, patterns=replace(model.patterns, items=items))
