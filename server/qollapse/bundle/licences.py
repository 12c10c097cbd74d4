"""The licences of all that a bundle holds, in one folder."""

import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

_TEXT = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_HEADING = """These are the licences of the software in this bundle. Keep them with it.
Libraries inside a package are covered by that package's files.

"""


@dataclass(frozen=True)
class Part:
    name: str
    version: str
    licence: str
    folder: Path
    """A conda package's files, or a wheel's dist-info."""


def add_licences(parts: Iterable[Part], bundle: Path) -> None:
    lines = []
    for part in sorted(parts, key=lambda part: part.name.lower()):
        places = (part.folder / "info" / "licenses", part.folder / "licenses")
        texts = next((place for place in places if place.is_dir()), None)
        target = bundle / "licenses" / part.name
        if texts:
            shutil.copytree(texts, target, dirs_exist_ok=True)
        else:
            target.mkdir(parents=True, exist_ok=True)
            loose = [path for path in part.folder.iterdir() if _TEXT.search(path.name)]
            for path in loose or part.folder.glob("METADATA"):
                shutil.copy(path, target)
        lines.append(f"{part.name} {part.version}: {part.licence or 'see its folder'}\n")
    (bundle / "licenses" / "README.txt").write_text(_HEADING + "".join(lines), "utf-8")
