"""The names of the jobs that a plan has for tiles. A set of sides has a bit for each direction."""

YARD, PATH, AIR, SOLID, STREET = "yard", "path", "air", "solid", "street"


def copy(tile: int, bare: int) -> str:
    """One of the example's cells, with only these sides left in the open."""
    return f"tile {tile}, bare {bare}"


def like(tile: int, bare: int) -> str:
    """The same or its like. A wall has none, since any `wall` will do."""
    return f"like {tile}, bare {bare}"


def wall(style: int, storey: str, bare: int) -> str:
    return f"style {style}, {storey}, bare {bare}"


def door(style: int, side: int, bare: int) -> str:
    return f"style {style}, door {side}, bare {bare}"


def cap(style: int) -> str:
    return f"style {style}, cap"


def street(sides: int) -> str:
    return f"street {sides}"


def entrance(side: int) -> str:
    """Every tile with a door that leads this way."""
    return f"entrance {side}"


def room(walls: int, floors: int, doors: int) -> str:
    """A cell among rooms: the sides to which walls run, the corners that have floor, anticlockwise
    from the north-east, and the sides whose wall has a door."""
    return f"walls {walls}, floors {floors}, doors {doors}"
