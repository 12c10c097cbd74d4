"""The properties by which one object refers to another."""

from collections.abc import Callable, Iterator

from qollapse.formats.documents import Node


def links_of(thing: Node) -> dict[str, int]:
    """From "target", "door.key" or "waypoints.0" to an object's id."""
    found: dict[str, int] = {}
    relinked(thing, found.setdefault)
    return found


def relinked(thing: Node, change: Callable[[str, int], int]) -> Node:
    """A copy in which each id that a property holds is changed."""

    def changed(items: list[Node], path: str) -> Iterator[Node]:
        for number, each in enumerate(items):
            name = f"{path}{each.get('name', number)}"
            key = "members" if "members" in each else "value"
            if each.get("type") == "object" and each.get("value"):
                yield each | {"value": change(name, int(each["value"]))}
            elif isinstance(each.get(key), list):
                yield each | {key: list(changed(each[key], f"{name}."))}
            else:
                yield each

    if "properties" not in thing:
        return thing
    return thing | {"properties": list(changed(thing["properties"], ""))}
