"""Copy between a message and the dataclass whose fields have the same names."""

import dataclasses
import keyword
import re
import typing
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import UnionType
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from google.protobuf.descriptor import Descriptor
from google.protobuf.message import Message

from qollapse.model.errors import BadInputError, quote

V = TypeVar("V")
M = TypeVar("M", bound=Message)


class _Field(NamedTuple):
    attribute: str
    name: str
    required: bool
    shape: str
    """Either "one", "list", "array" or "map"."""
    inner: type | None
    """The dataclass of a message field."""


def from_message(kind: type[V], message: Message) -> V:
    """A field that the message leaves unset keeps the dataclass's default."""
    readers, required = _readers(cast(Any, kind), message.DESCRIPTOR)
    values = {}
    for described, value in message.ListFields():
        if described in readers:
            attribute, read = readers[described]
            values[attribute] = read(value)
    for field in required:
        if field.attribute not in values:
            values[field.attribute] = _reader(field)(getattr(message, field.name))
    return kind(**values)


def to_message(value: object, kind: type[M]) -> M:
    message = kind()
    fill(message, value)
    return message


@cache
def _readers(kind: Any, descriptor: Descriptor) -> tuple[dict[Any, Any], list[_Field]]:
    """Each field's attribute and reader, by its descriptor, and the fields with no default."""
    fields, described = _fields(kind, descriptor), descriptor.fields_by_name
    readers = {described[each.name]: (each.attribute, _reader(each)) for each in fields}
    return readers, [each for each in fields if each.required]


def _reader(field: _Field) -> Callable[[Any], Any]:
    inner = field.inner
    if inner is not None and field.shape == "list":
        return lambda items: tuple(from_message(inner, item) for item in items)
    if inner is not None:
        return lambda item: from_message(inner, item)
    return _READERS[field.shape]


_READERS: dict[str, Callable[[Any], Any]] = {
    "one": lambda value: value,
    "list": tuple,
    "array": lambda items: np.array(items, np.int32),
    "map": lambda items: dict(sorted(items.items())),
}


def fill(message: Message, value: object) -> None:
    """In place, which spares a large message its copy."""
    for field in _fields(cast(Any, type(value)), message.DESCRIPTOR):
        item = getattr(value, field.attribute)
        if item is None:
            continue
        try:
            _set(message, field, item)
        except (TypeError, ValueError, AttributeError) as error:
            part = re.sub("(?<=.)(?=[A-Z])", " ", type(value).__name__).lower()
            raise unusable(f"{quote(field.name.replace('_', '-'))} of the {part}", error) from None


def unusable(what: str, error: Exception) -> BadInputError:
    """For a value that a message's field can't hold."""
    if found := re.match(r"Value out of range: (.*)", str(error)):
        return BadInputError(f"{what} can't be {found[1]}: that is far too large or too small.")
    return BadInputError(f"{what} cannot be used as it is: {error}.")


def _set(message: Message, field: _Field, item: Any) -> None:
    target = getattr(message, field.name)
    if field.shape == "map":
        target.update(item)
    elif field.inner is not None:
        for each in item if field.shape == "list" else [item]:
            if not isinstance(each, field.inner):
                raise TypeError(f"expected a {field.inner.__name__}, not {type(each).__name__}")
            fill(target.add() if field.shape == "list" else target, each)
    elif field.shape == "one":
        setattr(message, field.name, item)
    elif isinstance(item, str):
        raise TypeError("expected a list, not a string")
    elif isinstance(item, np.ndarray):
        target.extend(item.ravel().tolist())
    else:
        target.extend(item)


@cache
def _fields(kind: Any, descriptor: Descriptor) -> list[_Field]:
    hints = typing.get_type_hints(kind)
    found = []
    for each in dataclasses.fields(kind):
        name = each.name[:-1] if keyword.iskeyword(each.name[:-1]) else each.name
        if name not in descriptor.fields_by_name:
            continue
        hint = hints[each.name]
        origin = typing.get_origin(hint)
        shapes: dict[Any, str] = {Sequence: "list", Mapping: "map"}
        inner = typing.get_args(hint)[0] if origin in (Sequence, UnionType) else hint
        described = descriptor.fields_by_name[name]
        found.append(
            _Field(
                attribute=each.name,
                name=name,
                required=each.default is each.default_factory is dataclasses.MISSING,
                shape=shapes.get(origin, "array" if described.is_repeated else "one"),
                inner=inner
                if isinstance(inner, type) and dataclasses.is_dataclass(inner)
                else None,
            )
        )
    return found
