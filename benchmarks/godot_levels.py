"""Make Levels in Godot: ten scenes of a real platformer, from the call to the last file."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.data import DATA
from tests.support.godot import GODOT, complaints, make_project
from tests.support.processes import running_sidecar


def main() -> None:
    if not GODOT:
        sys.exit("error: Godot is not installed.")
    folders = Path(__file__).with_name("godot_scenes"), DATA / "games" / "knight"
    with (
        tempfile.TemporaryDirectory() as folder,
        running_sidecar(stderr=subprocess.DEVNULL) as sidecar,
    ):
        project = make_project(Path(folder), *folders)
        printed = project.run("--script", "res://godot_scenes/levels.gd", url=sidecar.http)
    found = re.search(r"^RESULT (.*)$", printed, re.MULTILINE)
    if not found or complaints(printed):
        sys.exit(printed)
    first, later = json.loads(found[1])
    print("| Make Levels | Measured | Target |\n|---|---|---|")
    print(
        f"| Ten levels of knight at {later['size']}, saved | {later['seconds']:.1f} s, and "
        f"{first['seconds']:.1f} s as a sidecar's first work | 10 s |"
    )


if __name__ == "__main__":
    main()
