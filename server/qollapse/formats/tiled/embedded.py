"""Pictures that a map holds in itself. In a document, such a picture's path is a data URL."""

import base64
import re
from typing import Any

_DATA = re.compile(r"data:image/(\w*);base64,(.*)", re.DOTALL)


def url_of(kind: str, text: str) -> str:
    return f"data:image/{kind.lower()};base64,{''.join(text.split())}"


def embedded(path: str) -> tuple[str, str] | None:
    """The picture's format and its Base64, if the path holds one."""
    found = _DATA.fullmatch(path)
    return (found[1] or "png", found[2]) if found else None


def extracted(value: Any, stem: str, files: dict[str, bytes]) -> Any:
    """Tiled's JSON embeds no pictures, so each becomes a file, which joins `files`."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [extracted(item, stem, files) for item in value]
    if not isinstance(value, dict):
        return value
    node = {key: extracted(item, stem, files) for key, item in value.items()}
    if isinstance(node.get("image"), str) and (found := embedded(node["image"])):
        node["image"] = f"{stem}.image{len(files) + 1}.{found[0]}"
        files[node["image"]] = base64.b64decode(found[1])
    return node
