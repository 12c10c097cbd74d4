"""The presets' pictures: a folder for each preset, and a PNG for each tile."""

from importlib.resources import files


def art(preset: str, tile: str) -> bytes:
    path = files(__name__) / preset / f"{tile}.png"
    return path.read_bytes() if path.is_file() else b""
