from dataclasses import replace

import numpy as np
import pytest

import qollapse
from qollapse.engine import generation, readings
from qollapse.engine.generation import contents
from qollapse.engine.jobs import Job
from qollapse.engine.sources import resolve
from qollapse.formats.json_text import parse_json
from qollapse.formats.vox.chunks import chunk, chunks_of
from qollapse.formats.xml_text import parse_xml
from qollapse.learning.excerpts import with_excerpts
from qollapse.model.errors import CancelledError
from qollapse.model.run import Run, heed, uncounted
from qollapse.model.task import Options
from qollapse.v1 import content_pb2, level_pb2
from qollapse.v1 import generator_pb2 as pb
from tests.engine.test_readings import rooms
from tests.support.drawings import kinds


def unread(mark):
    """A sample that no cache holds."""
    return np.where(rooms() == "floor", mark, rooms())


def test_a_cancelled_run_stops_a_read_and_spoils_no_later_one():
    run = Run()
    run.cancel()
    with pytest.raises(CancelledError), run.heeded():
        qollapse.learn(unread("cancelled"))
    assert "blank-is-tile" in kinds(qollapse.learn(unread("cancelled")))


def test_time_that_ends_in_a_trial_fails_the_read_and_chooses_no_reading(monkeypatch):
    run, check = Run(), readings._Trial.check

    def late(trial):
        run.allow(-1)
        check(trial)

    with monkeypatch.context() as patch:
        patch.setattr(readings._Trial, "check", late)
        with (
            pytest.raises(qollapse.NotFoundError, match="read and prepared in time"),
            run.reading(600),
        ):
            qollapse.learn(unread("late"))
    assert "blank-is-tile" in kinds(qollapse.learn(unread("late")))


def test_compiling_is_never_stopped_and_uses_up_no_time():
    run = Run()
    with run.reading(600):
        with uncounted():
            run.allow(-1)
            heed()
        assert run.seconds_left > 0


def test_reading_without_a_given_limit_heeds_only_cancelling():
    run = Run()
    run.start_clock(-1)
    with run.reading(None):
        heed()
        run.cancel()
        with pytest.raises(CancelledError):
            heed()


@pytest.mark.parametrize("workers", [1, 2])
def test_reading_and_preparing_count_against_the_first_map_only(workers, monkeypatch):
    left, verified, understood = {}, generation.verified, generation.understood

    def slowly(task, *others):
        task.run.allow(task.run.seconds_left - 1000 * (not left))
        return understood(task, *others)

    def noting(job, task, draft, *others):
        left[draft.seed] = task.run.seconds_left
        return verified(job, task, draft, *others)

    monkeypatch.setattr(generation, "understood", slowly)
    monkeypatch.setattr(generation, "verified", noting)
    run, options = Run(), Options(time_limit=9000)
    with run.reading(9000):
        run.allow(7000)
    job = Job(qollapse.load("pipes"), qollapse.Region((4, 4)), seed=1, count=2, options=options)
    assert len(list(contents(job, run, workers))) == 2
    first, second = sorted(left.values())
    assert 5000 < first < 7001 and second > 7500
    assert workers > 1 or first < 6001


def test_the_command_line_hands_its_reading_time_on():
    outer, inner = Run(), Run()
    with outer.reading(9000):
        outer.allow(1000)
        with inner.reading(9000):
            pass
    inner.start_clock(9000)
    assert 500 < inner.seconds_left <= 1000


@pytest.mark.parametrize(
    "parse",
    [
        lambda: parse_json(b'{"levels": []}'),
        lambda: parse_xml(b"<map/>"),
        lambda: list(chunks_of(b"VOX \x96\0\0\0" + chunk(b"MAIN", b"", chunk(b"PACK", b"")))),
    ],
    ids=["json", "xml", "vox"],
)
def test_a_cancelled_run_stops_a_parser(parse):
    parse()
    run = Run()
    run.cancel()
    with pytest.raises(CancelledError), run.heeded():
        parse()


@pytest.fixture(scope="module")
def halls():
    """540×540 cells of rooms, with a start, an exit and a boss that no band would show."""
    room = np.zeros((12, 12), int)
    room[1:-1, 1:-1] = room[5:7] = room[:, 5:7] = 1
    cells = np.pad(np.tile(room, (45, 45))[1:-1, 1:-1], 1)
    things = [("coin", 12 * x + 3, 12 * y + 3) for x in range(0, 45, 3) for y in range(0, 45, 3)]
    things += [("player", 101, 101), ("exit", 437, 437), ("boss", 269, 101)]
    samples = pb.Samples(
        lattice="square",
        tiles=[content_pb2.Tile(name="wall", words=["solid"]), content_pb2.Tile(name="floor")],
        grids=[pb.Grid(size=(540, 540), cells=cells.ravel().tolist())],
        entities=[level_pb2.Entity(kind=kind, at=(x, y), size=(1, 1)) for kind, x, y in things],
    )
    return resolve(pb.ModelSource(samples=samples))


def test_an_excerpt_keeps_each_kind_of_entity_on_its_own_ground(halls):
    small = with_excerpts(Job(halls).problem).model.learned
    (grid,) = small.samples
    assert len(grid.cells) < 540 * 540 / 3
    assert {entity.kind for entity in small.entities} == {"coin", "player", "exit", "boss"}
    for entity in small.entities:
        assert entity.cell == entity.at[0] + grid.size[0] * entity.at[1]
        assert halls.names[grid.cells[entity.cell]] == "floor"


def test_a_level_from_an_excerpt_is_playable_and_names_the_samples_own_entities(halls):
    (level,) = contents(Job(halls, qollapse.Region((48, 48)), seed=1), Run())
    drawn = [entity.kind for entity in level.entities]
    assert [drawn.count(kind) for kind in ("player", "exit", "boss")] == [1, 1, 1]
    assert "coin" in drawn
    assert [halls.learned.entities[entity.source].kind for entity in level.entities] == drawn
    assert level.scores.reachable == 1


def test_an_excerpt_keeps_a_level_that_lies_between_its_bands(halls):
    coins = [qollapse.Entity("coin", (x, y)) for x in range(80, 140, 9) for y in range(80, 140, 9)]
    model = replace(halls, learned=replace(halls.learned, entities=coins, play=None))
    assert len(with_excerpts(Job(model).problem).model.learned.entities) == len(coins)
