"""`qollapse bundle`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.output import Overwrite, output_option, show, tell


def bundle(
    output: Annotated[Path, output_option("Where the bundle goes.", "FOLDER")],
    platform: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            show_default="this machine's",
            help="linux-x64, windows-x64 or macos-arm64.",
        ),
    ] = "",
    classical: Annotated[
        bool, typer.Option("--classical", help="Leave Qiskit out, and so the quantum methods.")
    ] = False,
    overwrite: Overwrite = False,
) -> None:
    """Make a folder that runs Qollapse with nothing installed."""
    from qollapse.bundle.building import build
    from qollapse.bundle.platforms import platform_named

    build(platform_named(platform), classical, output, tell, overwrite)
    show(str(output))
