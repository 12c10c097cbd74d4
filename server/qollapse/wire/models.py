"""Models as messages, and the hash that names one."""

import hashlib
from weakref import WeakKeyDictionary

from google.protobuf.message import Message

from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.v1 import content_pb2
from qollapse.wire.values import to_message

_messages: WeakKeyDictionary[Model, content_pb2.Model] = WeakKeyDictionary()
_hashes: WeakKeyDictionary[Model, str] = WeakKeyDictionary()


def model_message(model: Model) -> content_pb2.Model:
    """The model's message. It is shared: copy it before changing it."""
    if model not in _messages:
        if any(rule.function for rule in model.rules):
            raise BadInputError(
                "a rule with a Python function cannot be saved or sent. "
                "Use factors for weights that depend only on the position."
            )
        message = to_message(model, content_pb2.Model)
        for part in ("controls", "region"):
            if getattr(message, part).ByteSize() == 0:
                message.ClearField(part)
        _messages[model] = message
    return _messages[model]


def model_hash(model: Model) -> str:
    if model not in _hashes:
        _hashes[model] = digest(model_message(model))
    return _hashes[model]


def digest(message: Message) -> str:
    return hashlib.sha256(message.SerializeToString(deterministic=True)).hexdigest()
