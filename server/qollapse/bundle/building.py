"""Building a bundle."""

from collections.abc import Callable
from pathlib import Path

from qollapse.bundle.interpreter import add_python
from qollapse.bundle.launchers import MANIFEST, add_launchers
from qollapse.bundle.licences import add_licences
from qollapse.bundle.packages import add_packages
from qollapse.bundle.platforms import Platform
from qollapse.bundle.rehearsing import rehearse, runner
from qollapse.bundle.trimming import trim
from qollapse.formats.files import shown
from qollapse.formats.outputs import Outputs
from qollapse.model.errors import BadInputError

_OWN = {MANIFEST, ".gdignore", "licenses", "python", "qollapse", "qollapse.exe", ".DS_Store"}


def build(
    platform: Platform,
    classical: bool,
    folder: Path,
    say: Callable[[str], None],
    overwrite: bool = False,
) -> None:
    """The folder may be new, empty or an earlier bundle. `overwrite` replaces a changed one."""
    before = runner(platform)
    try:
        _require_replaceable(folder)
        with Outputs(overwrite).folder(folder) as bundle:
            say("fetching Python and the packages")
            parts = add_python(platform, bundle) + add_packages(platform, classical, bundle)
            add_launchers(platform, classical, bundle)
            trim(platform, bundle)
            add_licences([part for part in parts if part.folder.exists()], bundle)
            if before is not None:
                say("compiling the kernels, which takes a few minutes the first time")
                rehearse(platform, bundle, before)
    except OSError as error:
        cause = str(error.strerror or error).lower()
        raise BadInputError(f"cannot write {shown(folder)}: {cause}.") from None
    if before is None:
        remedy = "install Wine, or build it on Windows" if platform.is_windows else "build it there"
        say(
            f"warning: programs for {platform.name} do not run on this machine, so the bundle was "
            "not tried and holds no compiled kernels. Its first start on each computer compiles "
            f"them, for a minute or two. To avoid that, {remedy}."
        )


def _require_replaceable(folder: Path) -> None:
    names = {path.name for path in folder.iterdir()} if folder.exists() else set()
    if names and not (MANIFEST in names and names <= _OWN):
        raise BadInputError(
            f"{shown(folder)} holds files that are no part of a bundle. Choose an empty folder."
        )
