"""Messages as bytes, in the binary form and as JSON."""

import base64
import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import DecodeError, Message

from qollapse.formats.json_text import parse_message
from qollapse.model.errors import BadInputError, located


class Codec(NamedTuple):
    name: str
    decode: Callable[[bytes, type[Message]], Message]
    encode: Callable[[Message], bytes]


def _from_binary(data: bytes, kind: type[Message]) -> Message:
    try:
        return kind.FromString(data)
    except DecodeError:
        raise BadInputError(f"the request is not a {kind.DESCRIPTOR.name} message.") from None


def _from_json(data: bytes, kind: type[Message]) -> Message:
    with located("the request"):
        return parse_message(data or b"{}", kind)


def _to_json(message: Message) -> bytes:
    return json.dumps(json_value(message), separators=(",", ":")).encode()


def json_value(message: Message) -> dict[str, Any]:
    """As protobuf's MessageToDict, which is 20 times slower because it converts cell by cell."""
    return {field.json_name: _field_value(field, value) for field, value in message.ListFields()}


def _field_value(field: Any, value: Any) -> Any:
    if field.message_type and field.message_type.GetOptions().map_entry:
        convert = _CONVERTERS.get(field.message_type.fields_by_name["value"].type, lambda x: x)
        return {key: convert(value[key]) for key in sorted(value)}
    if field.type not in _CONVERTERS:
        return value[:] if field.is_repeated else value
    convert = _CONVERTERS[field.type]
    return list(map(convert, value)) if field.is_repeated else convert(value)


_CONVERTERS: dict[int, Callable[[Any], Any]] = {
    FieldDescriptor.TYPE_MESSAGE: json_value,
    FieldDescriptor.TYPE_BYTES: lambda data: base64.b64encode(data).decode(),
    FieldDescriptor.TYPE_SINT64: str,
    FieldDescriptor.TYPE_DOUBLE: lambda x: x if math.isfinite(x) else json.dumps(x),
}

BINARY = Codec("proto", _from_binary, lambda message: message.SerializeToString())
JSON = Codec("json", _from_json, _to_json)
