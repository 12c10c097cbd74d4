"""What the ordinary English words in a piece's name say of it."""

import re
from collections import Counter
from collections.abc import Sequence

_KINDS = {
    "roof": "roof gable dormer ceiling",
    "door": "door doorway gate gateway entrance portal",
    "window": "window gated",
    "stairs": "stair staircase step ramp slope sloped",
    "road": "road street path lane track bridge avenue crossroad intersection",
    "wall": "wall fence hedge facade barrier railing",
    "building": "building house home cottage hut shop store church tavern inn mill barn skyscraper",
    "nature": "tree pine oak palm forest grove bush rock boulder hill mountain cactus",
    "ground": "ground floor tile grass lawn meadow pavement sidewalk plaza terrain water river "
    "canal coast shore lake",
    "prop": "banner barrel bed bench bottle box bucket candle car cart chair chest cloud coin "
    "crate flag fountain keg key lamp lantern plate sack shelf shelve shield sign stall statue "
    "stool sword table tent torch truck wagon wheel",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_ENDINGS = ("window", "door", "wall", "roof", "house", "mill")
# A later word of these kinds says more than a first one of that kind: "wallDoor" is a door.
_REFINED = {
    "wall": ("roof", "door", "window", "stairs"),
    "door": ("roof",),
    "ground": ("stairs", "road", "building", "nature"),
    "road": ("stairs",),
    "building": ("roof", "door", "window", "wall", "road"),
}
COLORS = ("red", "green", "blue", "yellow", "orange", "purple", "brown", "white", "black", "grey")
_THEMES = {
    "snow": "snow snowy winter ice icy frozen",
    "autumn": "autumn fall",
    "desert": "desert",
    "night": "night",
    "ruined": "broken destroyed damaged ruin ruined rubble burnt scaffolding spike",
}
_THEME_OF = {word: theme for theme, words in _THEMES.items() for word in words.split()}
_THEME_OF |= {color: color for color in COLORS}
# A word in this share of a large kit's names is the kit's own, as in "modularBuildings_034".
_EVERYWHERE, _LARGE = 0.9, 12


def words_in(names: Sequence[str]) -> dict[str, list[str]]:
    """Each name's words in the singular, but for those that nearly all names have."""
    words = {name: _words(name) for name in names}
    counts = Counter(word for own in words.values() for word in set(own))
    common = {word for word, count in counts.items() if count >= _EVERYWHERE * len(names) >= _LARGE}
    return {name: [word for word in own if word not in common] for name, own in words.items()}


def kind_in(words: Sequence[str]) -> str:
    """Or "" if they do not tell."""
    known = [_KIND_OF.get(word) or _ending(word) for word in words]
    first, *later = [kind for kind in known if kind] or [""]
    return next((kind for kind in _REFINED.get(first, ()) if kind in later), first)


def group_in(words: Sequence[str]) -> str:
    """A season, a state, a colour, or what a piece lacks, as in "waterless"; or else ""."""
    for number, word in enumerate(words):
        if word == "without" or (word.endswith("less") and word != "seamless"):
            return " ".join(words[number : number + 1 + (word == "without")])
    themes = [_THEME_OF[word] for word in words if word in _THEME_OF]
    return min(themes, key=COLORS.__contains__, default="")


def _ending(word: str) -> str:
    """A compound is what its last part is: a farmhouse is a house."""
    return next((_KIND_OF[end] for end in _ENDINGS if word.endswith(end)), "")


def _words(name: str) -> list[str]:
    found = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    return [re.sub(r"(?<=..[^su])s$", "", word.lower()) for word in found]
