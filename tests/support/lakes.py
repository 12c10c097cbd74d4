"""A small model in which every control has a visible effect."""

import json

LAKES = {
    "tiles": [{"name": "water"}, {"name": "sand"}, {"name": "grass"}],
    "rules": [
        {
            "tile": "water",
            "neighbors": [
                {"directions": ["north", "east", "south", "west"], "tiles": ["water", "sand"]}
            ],
        },
        {"tile": "sand"},
        {"tile": "grass"},
    ],
    "region": {"size": [8, 6]},
}


def write_lakes(folder):
    path = folder / "lakes é.json"
    path.write_text(json.dumps(LAKES), encoding="utf-8")
    return path
