import gc
import weakref

import numpy as np
import pytest

import qollapse
from qollapse.model import memory
from qollapse.model.problem import Problem

MEGABYTE = 2**20


class Owner:
    pass


@memory.kept
def table(owner, megabytes):
    return {"owner": owner, "view": np.zeros(megabytes * MEGABYTE, np.uint8)[:1]}


@pytest.fixture(autouse=True)
def ten_megabytes(monkeypatch):
    monkeypatch.setattr(memory, "_entries", memory._Entries(10 * MEGABYTE))


def test_what_is_kept_is_made_once_and_goes_with_its_owner():
    owner = Owner()
    assert table(owner, 1) is table(owner, 1) is not table(owner, 2)
    gone = weakref.ref(owner)
    del owner
    gc.collect()
    assert gone() is None


def test_what_was_kept_later_counts_and_the_least_used_goes_first():
    for name in "abcde":
        table(memory.remember(name, Owner()), 3)
        assert memory.recall("a")
    memory.remember("f", 1)
    assert [name for name in "abcdef" if memory.recall(name)] == list("adef")


def test_what_is_dropped_is_freed_although_it_lies_in_a_cycle(monkeypatch):
    monkeypatch.setattr(memory, "_SWEPT_BYTES", MEGABYTE)
    gc.disable()
    try:
        first = weakref.ref(memory.remember("first", Owner()))
        table(first(), 6)
        table(memory.remember("second", Owner()), 6)
        memory.remember("third", 1)
        assert first() is None
    finally:
        gc.enable()


def test_a_value_past_the_limit_is_given_back_and_displaces_nothing():
    memory.remember("small", 1)
    assert len(memory.remember("large", np.zeros(11 * MEGABYTE, np.uint8))) == 11 * MEGABYTE
    assert (memory.recall("small"), memory.recall("large")) == (1, None)


def test_a_remembered_function_runs_once_for_its_arguments():
    make = memory.remembered(lambda *_: Owner())
    assert make(1) is make(1) is not make(2)


def test_a_large_maps_tables_go_with_its_request():
    def problems():
        return sum(type(each) is Problem for each in gc.get_objects())

    qollapse.generate("pipes", size=(130, 130), seed=1)
    gc.collect()
    gc.disable()
    try:
        before = problems()
        qollapse.generate("pipes", size=(130, 130), seed=2)
        assert problems() <= before
    finally:
        gc.enable()
