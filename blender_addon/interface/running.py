"""Operators that run steps: at once from a script, and between redraws from the interface."""

import contextlib
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import bpy
from bpy.app.handlers import persistent

from ..steps import Progress, QollapseError, Steps, advance, finish, sentence

# These free or replace the data that running work refers to.
_UPHEAVALS = (bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre, bpy.app.handlers.load_pre)


@dataclass
class _Work:
    steps: Steps[str]
    timer: bpy.types.Timer
    progress: Progress


_work: _Work | None = None
_scripts = 0
"""How many calls from scripts are running."""


def is_busy() -> bool:
    return _work is not None or _scripts > 0


@contextlib.contextmanager
def busy() -> Iterator[None]:
    global _scripts
    _scripts += 1
    try:
        yield
    finally:
        _scripts -= 1


def progress() -> Progress | None:
    return _work and _work.progress


def redraw(kinds: tuple[str, ...] = ("UI",)) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if area.type == "VIEW_3D" and region.type in kinds:
                    region.tag_redraw()


@persistent
def abandon(*_: object) -> None:
    """End the running work, if any. Its operator finds that out at its next event."""
    global _work
    if _work is None:
        return
    work, _work = _work, None
    work.steps.close()
    bpy.context.window_manager.event_timer_remove(work.timer)
    for handlers in _UPHEAVALS:
        handlers.remove(abandon)
    if bpy.context.workspace is not None:
        bpy.context.workspace.status_text_set(None)
    redraw(("UI", "WINDOW"))


def _wrapped(message: str) -> str:
    """A popup breaks no lines by itself, and the status bar drops the breaks."""
    return " \n".join(textwrap.wrap(message, 100, break_long_words=False, break_on_hyphens=False))


class Stepped:
    """A subclass gives `steps`, which returns what to report.

    These operators are not registered for Adjust Last Operation, which would run them blocking.
    """

    bl_options = {"UNDO"}

    def steps(self) -> Steps[str]:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Qollapse is busy" if _work else "Switch to Object Mode")
        return _work is None and context.mode == "OBJECT"

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            with busy():
                return self._succeed(finish(self.steps()))
        except QollapseError as error:
            return self._fail(str(error))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        global _work
        if bpy.app.background:
            return self.execute(context)
        timer = context.window_manager.event_timer_add(0.02, window=context.window)
        self._work = _work = _Work(self.steps(), timer, Progress("Starting"))
        for handlers in _UPHEAVALS:
            handlers.append(abandon)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if self._work is not _work:
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            abandon()
            self.report({"INFO"}, "Cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        outcome = {"CANCELLED"}
        try:
            outcome = self._advance(context)
        finally:
            if "PASS_THROUGH" not in outcome:
                abandon()
        return outcome

    def cancel(self, context: bpy.types.Context) -> None:
        if self._work is _work:
            abandon()

    def _advance(self, context: bpy.types.Context) -> set[str]:
        try:
            latest = advance(_work.steps)
        except StopIteration as end:
            return self._succeed(end.value)
        except QollapseError as error:
            return self._fail(_wrapped(str(error)))
        except ReferenceError:
            return self._fail("Something that Qollapse was working with has been deleted.")
        if latest[:2] != _work.progress[:2]:
            _work.progress = latest
            context.workspace.status_text_set(
                f"Qollapse: {latest.text}, {latest.fraction:.0%}. Esc cancels."
            )
            redraw()
        return {"PASS_THROUGH"}

    def _succeed(self, message: str) -> set[str]:
        self.report({"INFO"}, message)
        return {"FINISHED"}

    def _fail(self, message: str) -> set[str]:
        self.report({"ERROR"}, sentence(message))
        return {"CANCELLED"}
