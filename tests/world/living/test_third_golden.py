"""Saved games hold a model and a seed, so these worlds may never change.

They also hold what version 3 calls in `levels`. To change that, leave version 3 a copy.
"""

import hashlib
import json
import re

import pytest

from qollapse.cli.main import run
from tests.support.living_worlds import STORED

FAR = "--at 0,0 --at -1000000,123456789012345678"
WORLDS = {
    "mines": f"mines.json --size 64x64 {FAR}",
    "a place": "mines.json --size 48x40 --at 0,0 --place 9,9=home.txt --limit chest=2",
    "a wide body": "mines.json --size 48x20 --at 0,0 --endless x --body 2x2",
    "named solid tiles": "isles.json --size 40x40 --at 0,0 --solid ~,T --layout odd-rows",
    "doors": "vaults.json --size 96x96 --at 0,0",
    "houses": "streets.json --size 128x128 --at 0,0 --solid T,A,a,B,C,b,D,c,d,g",
    "cut houses": "streets.json --size 40x32 --at 0,0 --place 12,12=cut.txt",
    "ledges": "ledges.json --size 300x12 --at 0,0 --at -1000000,0",
    "a hill": "ledges.json --size 120x12 --at 0,0 --place 40,0=hill.txt --jump 3,4",
}
DIGESTS = {
    "mines": "c928bdb22e8e9626",
    "a place": "73482dfb5764d2aa",
    "a wide body": "356dce5e47dd6a22",
    "named solid tiles": "6fc29a9b3af770aa",
    "doors": "6d0ec301127b940b",
    "houses": "ba79fa289eb7a703",
    "cut houses": "63b4656e44a7eea3",
    "ledges": "b1e7043e9c9acde2",
    "a hill": "65bd85526711a632",
}


def arguments(name):
    words = re.sub(r"\w+\.(json|txt)", lambda file: "{0}/" + file[0], WORLDS[name]).split()
    stored = [word.format(STORED) for word in words]
    return ["chunk", *stored, "--seed=2024", "--world-version=3", "--json"]


def digest(output):
    shown = [
        (
            [chunk["tiles"][tile] for tile in chunk["cells"]],
            [chunk["start"], chunk.get("route")],
            [[each[key] for key in ("id", "kind", "at", "links")] for each in chunk["entities"]],
        )
        for chunk in map(json.loads, output.splitlines())
    ]
    return hashlib.sha256(json.dumps(shown).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", WORLDS)
def test_a_world_never_changes(name, capsys):
    assert run(arguments(name)) == 0
    assert digest(capsys.readouterr().out) == DIGESTS[name]
