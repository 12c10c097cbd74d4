"""Models as messages, and the hash that names one."""

import hashlib
from dataclasses import replace

from google.protobuf.message import Message

from qollapse.model.errors import BadInputError
from qollapse.model.memory import kept
from qollapse.model.model import Model
from qollapse.model.tiles import ImpliedRule
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message


@kept
def model_message(model: Model) -> content_pb2.Model:
    """The model's message. It is shared: copy it before changing it."""
    if any(rule.function for rule in model.rules):
        raise BadInputError(
            "a rule with a Python function cannot be saved or sent. "
            "Use factors for weights that depend only on the position."
        )
    message = to_message(_without_implied_rules(model), content_pb2.Model)
    for part in ("controls", "region"):
        if getattr(message, part).ByteSize() == 0:
            message.ClearField(part)
    return message


def _without_implied_rules(model: Model) -> Model:
    """Their weights go back to the tiles, so that reading the message implies the same rules."""
    implied = {rule.tile: rule for rule in model.rules if isinstance(rule, ImpliedRule)}
    if not implied:
        return model
    tiles = [
        replace(tile, weight=rule.weight, factors=rule.factors)
        if (rule := implied.get(tile.name))
        else tile
        for tile in model.tiles
    ]
    rules = [rule for rule in model.rules if not isinstance(rule, ImpliedRule)]
    return replace(model, tiles=tiles, rules=rules)


@kept
def model_hash(model: Model) -> str:
    return digest(model_message(model))


def digest(message: Message) -> str:
    return hashlib.sha256(message.SerializeToString(deterministic=True)).hexdigest()
