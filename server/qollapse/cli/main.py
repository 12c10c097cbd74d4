"""The commands by name, and how errors and Ctrl-C end them."""

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, Any, NoReturn

import typer

from qollapse.cli.bake import bake
from qollapse.cli.bank import bank
from qollapse.cli.bundle import bundle
from qollapse.cli.check import check
from qollapse.cli.chunk import chunk
from qollapse.cli.circuit import circuit
from qollapse.cli.demo import demo
from qollapse.cli.distribution import distribution
from qollapse.cli.generate import generate
from qollapse.cli.groups import with_groups
from qollapse.cli.install import install
from qollapse.cli.learn import learn
from qollapse.cli.output import tell
from qollapse.cli.paper import paper
from qollapse.cli.serve import serve
from qollapse.cli.witness import witness
from qollapse.formats.files import noting_reads
from qollapse.model.errors import CancelledError, QollapseError

COMMANDS: list[Callable[..., None]] = [
    demo,
    generate,
    learn,
    check,
    chunk,
    bake,
    bank,
    circuit,
    distribution,
    witness,
    paper,
    serve,
    install,
    bundle,
]

_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"]}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings=_SETTINGS,
)
for command in COMMANDS:
    if isinstance(command, typer.Typer):
        app.add_typer(command)
    else:
        app.command()(with_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"qollapse {version('qollapse')}")
        raise typer.Exit


@app.callback()
def _qollapse(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Wave function collapse for games and 3D art, classical or on quantum circuits."""


def _plain_flags(command: Any) -> None:
    """Typer's help puts "<bool>" after a flag, as if it took a value."""
    for parameter in command.get_params(typer.Context(command, **_SETTINGS)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for each in getattr(command, "commands", {}).values():
        _plain_flags(each)


def run(arguments: list[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    command = typer.main.get_command(app)
    _plain_flags(command)
    try:
        # On Windows, Typer would expand *, ? and ~ even in quotes, and they are names of tiles.
        with noting_reads():
            command(arguments, prog_name="qollapse", windows_expand_args=False)
    except SystemExit as exit_:
        return exit_.code if isinstance(exit_.code, int) else int(exit_.code is not None)
    except QollapseError as error:
        tell(f"error: {error}")
        return error.exit_status
    except MemoryError:
        tell("error: the computer ran out of memory. Ask for less at once.")
        return 1
    return 0


def main() -> NoReturn:
    # Imports make many objects and no garbage. Collecting less saves a fifth of a short command.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        if interrupted:
            os._exit(CancelledError.exit_status)
        interrupted = True
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        status = run()
    except BaseException:
        # Compiled code and imports turn a KeyboardInterrupt into errors of their own.
        if not interrupted:
            raise
    if interrupted:
        tell("cancelled.")
        status = CancelledError.exit_status
    gc.freeze()
    sys.exit(status)
