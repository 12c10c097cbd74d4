"""JSON as people write it: with comments and trailing commas, and keys in any letter case."""

import base64
import json
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

import rapidjson
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from qollapse.formats.text import decoded
from qollapse.model.errors import BadInputError, TooLargeError, located, quote, unknown
from qollapse.model.limits import limit, require_within
from qollapse.model.run import heed

M = TypeVar("M", bound=Message)

_LIMITS = {"Model.tiles": "tiles", "Model.rules": "rules", "Patterns.items": "patterns"}
_ITEM_NAMES = {"items": "pattern", "neighbors": '"neighbors"'}
_PLAIN = {FieldDescriptor.TYPE_SINT32: int, FieldDescriptor.TYPE_BOOL: bool}


def parse_json(data: bytes) -> Any:
    text = decoded(data)
    values = 200 * (text.count("[") + text.count("{")) + 40 * text.count(",")
    require_within("table_bytes", values, "reading it needs")
    try:
        value = _Decoder(parse_mode=rapidjson.PM_COMMENTS | rapidjson.PM_TRAILING_COMMAS)(text)
    except rapidjson.JSONDecodeError as error:
        offset, _, cause = str(error).removeprefix("Parse error at offset ").partition(": ")
        lines = text.encode()[: int(offset)].decode(errors="ignore").split("\n")
        with located(f"line {len(lines)}, column {len(lines[-1]) + 1}"):
            raise BadInputError(f"this is not valid JSON: {cause.lower()}") from None
    except ValueError:
        raise BadInputError("a number has too many digits.") from None
    except RecursionError:
        raise TooLargeError(
            f"its nesting is past the limit of {limit('nesting')} levels."
        ) from None
    require_within("nesting", _depth(value), "it has")
    return value


def parse_message(data: bytes, kind: type[M]) -> M:
    return message_from(parse_json(data), kind)


def message_from(value: Any, kind: type[M]) -> M:
    """As protobuf's own parser, but an error names its place, and one value serves as a list."""
    message = kind()
    _fill(message, value)
    return message


class _Decoder(rapidjson.Decoder):
    """Refuses a key that is given twice."""

    def start_object(self) -> list[tuple[str, Any]]:
        return []

    def end_object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        heed()
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise BadInputError(f"the key {quote(key)} is given twice in one object.")
        return found


def _depth(value: Any) -> int:
    depth, level = 0, [value] if isinstance(value, list | dict) else []
    while level:
        heed()
        depth += 1
        level = [
            inner
            for outer in level
            for inner in (outer.values() if type(outer) is dict else outer)
            if type(inner) is list or type(inner) is dict
        ]
    return depth


def _spelling(key: str) -> str:
    return key.strip().lower().replace("_", "").replace("-", "")


@cache
def _fields(descriptor: Descriptor) -> Mapping[str, FieldDescriptor]:
    return {_spelling(field.name): field for field in descriptor.fields}


def _fill(message: Any, value: Any) -> None:
    if not isinstance(value, dict):
        raise BadInputError(f"expected an object in {{…}}, not {_described(value)}.")
    heed()
    fields = _fields(message.DESCRIPTOR)
    given = {}
    for key, item in value.items():
        field = fields.get(key) or fields.get(_spelling(key))
        if field is None:
            raise unknown("key", key, [each.json_name for each in fields.values()])
        if field in given:
            raise BadInputError(f"the key {quote(key)} is given twice in one object.")
        given[field] = item
        counted = _LIMITS.get(f"{message.DESCRIPTOR.name}.{field.name}")
        if counted and isinstance(item, list):
            require_within(counted, len(item), "the model has")
    for field, item in given.items():
        if item is not None:
            _set(message, field, item)


def _set(message: Any, field: FieldDescriptor, value: Any) -> None:
    target, inner = getattr(message, field.name), field.message_type
    items = value if isinstance(value, list) else [value]
    try:
        if inner is None and field.is_repeated:
            # A map's cells need no look one by one, which would take a third of a stroke's time.
            is_plain = set(map(type, items)) == {_PLAIN.get(field.type)}
            target.extend(items if is_plain else [_scalar(field, item) for item in items])
        elif inner is None:
            setattr(message, field.name, _scalar(field, value))
        elif inner.GetOptions().map_entry:
            if not isinstance(value, dict):
                raise BadInputError(f'"{field.json_name}" must be an object in {{…}}.')
            for key, item in value.items():
                target[key] = _scalar(inner.fields_by_name["value"], item, key)
        elif field.is_repeated:
            name = _ITEM_NAMES.get(field.name, field.name.removesuffix("s").replace("_", " "))
            for number, item in enumerate(items, 1):
                with located(f"{name} {number}"):
                    _fill(target.add(), item)
        else:
            with located(field.json_name):
                target.SetInParent()
                _fill(target, value)
    except (ValueError, TypeError, OverflowError):
        raise BadInputError(f'"{field.json_name}" cannot be {_described(value)}.') from None


def _scalar(field: FieldDescriptor, value: Any, key: str = "") -> Any:
    kind = type(value)
    if field.type == FieldDescriptor.TYPE_STRING:
        if kind is str:
            return value
        wanted = "text in quotes"
    elif field.type == FieldDescriptor.TYPE_BYTES:
        if kind is str:
            return base64.urlsafe_b64decode(value + "==")
        wanted = "base64 text"
    elif field.type == FieldDescriptor.TYPE_BOOL:
        if value in (0, 1):
            return bool(value)
        wanted = "true or false"
    elif field.type == FieldDescriptor.TYPE_DOUBLE:
        if kind in (int, float, str):
            return float(value)
        wanted = "a number"
    else:
        if kind in (int, str) or (kind is float and value.is_integer()):
            return int(value)
        wanted = "a whole number"
    raise BadInputError(f"{quote(key or field.json_name)} takes {wanted}, not {_described(value)}.")


def _described(value: Any) -> str:
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, dict):
        return "an object"
    text = json.dumps(value[:9] if isinstance(value, list) else value)
    return text if len(text) <= 24 else f"{text[:21]}..."
