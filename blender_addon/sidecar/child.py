"""A child process that works in a private folder, and logs there."""

import contextlib
import os
import subprocess

from .folders import Folder

_SECONDS_TO_END = 5


class Child:
    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        self._temporary = Folder()
        self.folder = self._temporary.path
        with (self.folder / "log").open("wb") as log:
            self._process = subprocess.Popen(
                command,
                cwd=self.folder,
                env={**environment, "QOLLAPSE_STOP_FILE": str(self.folder / "stop")},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                bufsize=0,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def tell(self, line: str) -> None:
        """Write a short line to its input. One that has ended is found out by `is_running`."""
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(line.encode() + b"\n")

    def log(self) -> list[str]:
        log = self.folder / "log"
        return log.read_text("utf-8", "replace").strip().splitlines() if log.exists() else []

    def last_words(self) -> str:
        return next(reversed(self.log()), f"exit status {self._process.returncode}")

    def stop(self) -> None:
        """Ask it to end, so that it can cancel a device's job, and then insist.

        Windows has no signal that asks. A sidecar heeds the file, and the worker its input's end.
        """
        with contextlib.suppress(OSError):
            self._process.stdin.close()
            (self.folder / "stop").touch()
        if os.name != "nt":
            self._process.terminate()
        try:
            self._process.wait(_SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._temporary.remove()
