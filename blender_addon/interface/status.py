"""Keeps the sidecar's state fresh for as long as a panel shows it."""

import time

import bpy

from ..sidecar import client
from ..steps import QollapseError, Steps, advance
from . import running

_SECONDS_BETWEEN_LOOKS = 3.0
_probe: Steps[bool] | None = None
_looked = -_SECONDS_BETWEEN_LOOKS


def watch() -> None:
    """Called on drawing, which must not wait. Each look ends in a redraw, which asks again."""
    if not bpy.app.timers.is_registered(_tick):
        wait = _looked + _SECONDS_BETWEEN_LOOKS - time.monotonic()
        bpy.app.timers.register(_tick, first_interval=max(wait, 0), persistent=True)


def stop_watching() -> None:
    global _probe
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    if _probe is not None:
        _probe.close()
        _probe = None


def _tick() -> float | None:
    global _probe, _looked
    _probe = _probe or client.probe()
    try:
        advance(_probe)
    except (StopIteration, QollapseError):
        _probe, _looked = None, time.monotonic()
        running.redraw()
        return None
    return 0.1
