"""Long calls rest while a game's chunks or an editor's strokes are made."""

from unittest.mock import Mock

from qollapse.service.call import Call, Precedence


def calls():
    precedence = Precedence()
    precedence._changed.wait = waits = Mock()
    fill, chunk = (
        Call(rpc, "grpc", "", None, precedence) for rpc in ("Generate", "GenerateChunks")
    )
    fill.arrived -= 10
    chunk.arrived -= 10
    return fill, chunk, waits


def test_a_long_call_rests_only_while_urgent_work_is_under_way():
    fill, chunk, waits = calls()
    with chunk.working():
        chunk.go_first()
        chunk.check()
        assert not waits.called
        fill.check()
        assert waits.called
    waits.reset_mock()
    fill.check()
    assert not waits.called


def test_resting_uses_up_no_time_limit():
    fill, chunk, _ = calls()
    with chunk.working():
        chunk.go_first()
        fill.start_clock(1)
        for _ in range(5):
            fill.check()
    assert fill.seconds_left > 0
