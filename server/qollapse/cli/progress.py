"""A progress bar on a terminal, and a line for each piece of news, such as a device job's id."""

import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Self

from qollapse.cli.output import tell

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_SECONDS_BEFORE_BAR = 0.7


class Progress:
    """Use it in a `with`. `report` is a ProgressListener for the piece of work under way."""

    def __init__(self, label: str, pieces: int = 1) -> None:
        self._label, self._pieces = label, pieces
        self._done, self._fraction, self._message = 0, 0.0, ""
        self._told = ""
        self._on_terminal = sys.stderr.isatty()
        self._bar: Bar | None = None
        self._lock = threading.RLock()
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        if self._on_terminal:
            threading.Thread(target=self._draw, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._hide()

    def report(self, fraction: float, message: str = "") -> None:
        self._fraction, self._message = fraction, message
        # A message that differs only in a count is no news.
        gist = re.sub(r"\b\d+\b", "", message)
        if message and gist != self._told:
            self._told = gist
            with self.aside():
                tell(message)

    def advance(self, pieces: int = 1) -> None:
        self._done, self._fraction, self._message = self._done + pieces, 0.0, ""

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Take the bar away while something is printed."""
        with self._lock:
            self._hide()
            yield

    def _hide(self) -> None:
        with self._lock:
            if self._bar is not None:
                self._bar.stop()
                self._bar = None

    def _draw(self) -> None:
        seconds = _SECONDS_BEFORE_BAR
        while not self._ended.wait(seconds):
            seconds = 0.1
            with self._lock:
                if self._ended.is_set():
                    return
                bar = self._bar = self._bar or _new_bar(self._label, self._pieces)
                completed = self._done + self._fraction
                bar.update(bar.task_ids[0], completed=completed, news=self._message)
                bar.start()
                bar.refresh()


def _new_bar(label: str, total: int) -> "Bar":
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    bar = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[news]}", markup=False, table_column=Column()),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(label, total=total, news="")
    return bar
