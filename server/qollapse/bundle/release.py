"""The zips of a release: each addon with a sidecar inside. `scripts/release` runs this."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from qollapse.bundle.building import build
from qollapse.bundle.platforms import PLATFORMS, Platform, cache_folder, platform_named
from qollapse.bundle.rehearsing import runner
from qollapse.install import blender_zip, godot
from qollapse.model.errors import QollapseError

_say = partial(print, file=sys.stderr)


def zips(platform: Platform, folder: Path) -> Iterator[Path]:
    """Games ship Godot's sidecar, so it is classical. Blender's skyline is quantum by default."""
    with tempfile.TemporaryDirectory(dir=cache_folder("releases")) as scratch:
        bundle = Path(scratch, "bundle")
        build(platform, True, bundle, _say)
        yield godot.build_zip(folder, {platform.name: bundle})
        build(platform, False, bundle, _say)
        yield blender_zip.build_zip(folder, platform.name, bundle)


def main() -> None:
    parser = argparse.ArgumentParser("scripts/release", description="Build the addons' zips.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path("dist"))
    parser.add_argument("platforms", nargs="*", help="by default, those that run on this machine")
    arguments = parser.parse_args()
    try:
        named = [platform_named(name) for name in arguments.platforms]
        for platform in named or PLATFORMS.values():
            if named or runner(platform) is not None:
                for path in zips(platform, arguments.folder):
                    print(path, flush=True)
            else:
                _say(f"left out {platform.name}, since its sidecar can't be tried on this machine")
    except QollapseError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
