"""Let commands share options: a parameter that is a Group stands for all of its flags."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import typer

from qollapse.api.options import ON, ON_OR_OFF, Flag, flags_of

if TYPE_CHECKING:
    from qollapse.model.model import Model

_TYPES: dict[str, type] = {
    ON: bool,
    ON_OR_OFF: bool,
    "N": int,
    "1..8": int,
    "0..1": float,
    "SECONDS": float,
    "FILE": Path,
}
"""The notations that Typer reads. It hands on the others as text."""


class Group:
    """The flags of some of the API's arguments."""

    panels: ClassVar[Mapping[str, type]] = {}
    """The arguments, by their heading in `--help`."""

    def __init__(self, **values: Any) -> None:
        self.given: dict[str, Any] = given(**values)

    @classmethod
    def flags(cls) -> Iterator[tuple[str, str, Flag]]:
        """Each with its heading and its argument's name."""
        for panel, arguments in cls.panels.items():
            yield from ((panel, name, flag) for name, flag in flags_of(arguments).items())

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        for panel, name, flag in cls.flags():
            spelled, kind = _spelled(name, flag), _TYPES.get(flag.notation, str)
            option = typer.Option(
                f"{spelled}/--no-{spelled[2:]}" if flag.notation == ON_OR_OFF else spelled,
                metavar=None if kind is bool else flag.notation,
                help=flag.help,
                rich_help_panel=panel,
            )
            value: Any = list[kind] if flag.each else kind  # type: ignore[valid-type]
            yield parameter(name, Annotated[value | None, option], None)

    def arguments(self, model: "Model | None" = None) -> Any:
        """The API's keyword arguments. Names of tiles are read by the model's."""
        from qollapse.cli.notations import Reader

        reader, arguments = Reader(model), dict(self.given)
        for _, name, flag in self.flags():
            if name in arguments:
                read = functools.partial(reader.read, _spelled(name, flag), flag.notation)
                value = arguments[name]
                arguments[name] = list(map(read, value)) if flag.each else read(value)
        return arguments


def arguments_of(model: "Model", *groups: Group) -> Any:
    return {name: value for each in groups for name, value in each.arguments(model).items()}


def parameter(name: str, hint: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer must see it, with one parameter for each option."""
    own = inspect.signature(command).parameters
    members = {name: _members(each.annotation) for name, each in own.items()}
    flat = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for each in members[name] or [own[name]]
    ]

    @functools.wraps(command)
    def flattened(**values: Any) -> None:
        built = {
            name: own[name].annotation(**{each.name: values.pop(each.name) for each in group})
            for name, group in members.items()
            if group
        }
        command(**values, **built)

    vars(flattened)["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {each.name: each.annotation for each in flat}
    return flattened


def given(**arguments: Any) -> Any:
    """The API's keyword arguments, without those that the user left out."""
    return {name: value for name, value in arguments.items() if value is not None and value != []}


def _members(hint: Any) -> list[inspect.Parameter]:
    """A dataclass is a group too, for flags that are no arguments of a request."""
    if isinstance(hint, type) and issubclass(hint, Group):
        return list(hint.parameters())
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return list(inspect.signature(hint).parameters.values())
    return []


def _spelled(name: str, flag: Flag) -> str:
    return f"--{flag.each or name.replace('_', '-')}"
