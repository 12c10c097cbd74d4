"""`qollapse install godot` and `qollapse install blender`."""

from pathlib import Path
from typing import Annotated

import typer

from qollapse.cli.output import Overwrite, show

install = typer.Typer(name="install", help="Put an addon into its editor.", no_args_is_help=True)


@install.command()
def godot(
    project: Annotated[
        Path, typer.Argument(metavar="PROJECT", help="The project's folder, or its project.godot.")
    ],
    overwrite: Overwrite = False,
) -> None:
    """Copy the addon into a Godot project and enable it."""
    from qollapse.install import godot as installer

    show(f"Installed the addon in {installer.install(project, overwrite)}.")
    show("If the project is open in Godot, choose Project > Reload Current Project.")


@install.command()
def blender(
    program: Annotated[
        Path | None,
        typer.Option("--blender", metavar="PATH", help="Blender's program, if it is not found."),
    ] = None,
) -> None:
    """Install the extension in Blender 4.2 or later and enable it."""
    from qollapse.cli.progress import Progress
    from qollapse.install import blender as installer

    with Progress("installing", 1):
        name = installer.install(program)
    show(f"Installed the extension in {name}. If Blender is open, restart it.")
    show("In the 3D viewport, press N and open the Qollapse tab.")
