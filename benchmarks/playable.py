"""Levels of real games at 1.5 times their sides, written to files and played by the games' rules.

python -m benchmarks.playable [--seeds N] [--keep FOLDER] [GAME...]

The generator is told only a side view's jump and body. The player reads the written files, and
shares no code with the package. Distances and shares are means over the seeds, against the
sample's first level. It fails unless each level can be played, its distance is within 0.07 of
that without play, and its shares are within a third of the sample's.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import qollapse
from tests.support.likeness import distance
from tests.support.playing import GAMES, Game, faults, shares


def row(name: str, game: Game, seeds: int, folder: Path) -> bool:
    model, options, drawn = qollapse.load(game.sample), game.options, game.level().tiles
    figures, wrong = [], {}
    for seed in range(seeds):
        path, plain = (folder / f"{name}-{seed}{end}{game.sample.suffix}" for end in ("", "-off"))
        try:
            result = qollapse.generate(model, seed=seed, **options)
        except qollapse.QollapseError as error:
            wrong[seed] = [str(error)]
            continue
        result.save(path)
        result.save(path.with_suffix(".png"), show_unreachable=True)
        qollapse.generate(model, seed=seed, size=options["size"], play="off").save(plain)
        level = game.level(path)
        distances = [distance(each.tiles, drawn, 3) for each in (level, game.level(plain))]
        figures.append([*distances, *shares(game, level)])
        if found := faults(game, level):
            wrong[seed] = found
    played, off, solid, places = np.mean(figures or [[np.nan] * 4], axis=0)
    print(
        f"| {name} | {seeds - len(wrong)} of {seeds} | {played:.2f} | {off:.2f} "
        f"| {solid:.2f} | {places:.2f} |",
        *(f"\n    seed {seed}: {'; '.join(found[:3])}" for seed, found in wrong.items()),
        flush=True,
    )
    return not wrong and played <= off + 0.07 and max(abs(solid - 1), abs(places - 1)) <= 1 / 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*", default=list(GAMES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--keep", type=Path, help="a folder for the levels and their pictures")
    asked = parser.parse_args()
    print("| Game | Can be played | Distance 3 | Without play | Solid | Places to stand |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        met = [row(n, GAMES[n], asked.seeds, asked.keep or Path(folder)) for n in asked.games]
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
