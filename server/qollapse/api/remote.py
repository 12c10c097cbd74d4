"""Have sidecars answer requests, and carry on when one is lost."""

import copy
import itertools
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any
from weakref import WeakKeyDictionary

from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_exponential

from qollapse.api.links import Link
from qollapse.api.loading import source_of
from qollapse.model.content import Content
from qollapse.model.errors import (
    BadInputError,
    OverloadedError,
    UnavailableError,
    UnknownModelError,
)
from qollapse.model.finding import Finding
from qollapse.model.model import Model
from qollapse.model.run import Run
from qollapse.v1 import generator_pb2 as pb
from qollapse.wire.values import from_message

_Responses = Generator[Any, None, None]

_PASSING = (UnavailableError, OverloadedError)
_PAUSE = wait_exponential(0.05, max=1)
"""Seconds. A replica that was only busy answers at once, and one that restarts takes a few."""


class Remote:
    """A request holds its seed, so every replica gives the same answer to it."""

    def __init__(self, links: Sequence[Link], retry_seconds: float) -> None:
        if not links:
            raise BadInputError("there is no address to connect to.")
        self._links, self._retry_seconds = links, retry_seconds
        self._current = 0
        self._ever_answered = False
        self._banks: set[str] = set()
        self._hashes: WeakKeyDictionary[Model, str] = WeakKeyDictionary()

    def contents(
        self, model: Model, request: pb.SampleRequest, run: Run
    ) -> Generator[Content, None, None]:
        progress = run.on_progress
        request.progress, request.batched = progress is not None, True

        def attempt(link: Link) -> _Responses:
            delivered = 0
            try:
                for response in self._ask(link, "Sample", model, request):
                    if response.HasField("progress") and progress:
                        progress(response.progress.fraction, response.progress.message)
                    alone = response.HasField("content")
                    for content in [response.content] if alone else response.batch:
                        delivered += 1
                        yield from_message(Content, content)
            except _PASSING:
                if not 0 < request.count == delivered:
                    request.start += delivered
                    request.count = request.count and request.count - delivered
                    raise

        if request.backend.strip().lower().startswith("ibm"):
            # A device would be paid twice, and would not give the same contents again.
            return attempt(self._links[self._current])
        return self._persisting(attempt)

    def chunks(
        self, model: Model, request: pb.GenerateChunksRequest, run: Run
    ) -> Generator[pb.GenerateChunksResponse, None, None]:
        def attempt(link: Link) -> _Responses:
            delivered = 0
            try:
                for response in self._ask(link, "GenerateChunks", model, request):
                    delivered += 1
                    request.world_version = response.world_version
                    yield response
            except _PASSING:
                del request.chunks[:delivered]
                if request.chunks or not delivered:
                    raise

        return self._persisting(attempt)

    def check(self, model: Model, request: pb.CheckRequest, run: Run) -> list[Finding]:
        (response,) = self._persisting(lambda link: self._ask(link, "Check", model, request))
        return [from_message(Finding, problem) for problem in response.problems]

    def describe(self) -> pb.DescribeResponse:
        (response,) = self._persisting(lambda link: link.call("Describe", pb.DescribeRequest()))
        assert isinstance(response, pb.DescribeResponse)
        return response

    def close(self) -> None:
        for link in self._links:
            link.close()

    def _ask(self, link: Link, rpc: str, model: Model, request: Any) -> _Responses:
        """Name the model and the bank by their hashes if they were sent before, else send them."""
        banked = rpc != "Check" and request.backend in self._banks
        if model in self._hashes or banked:
            brief = copy.copy(request)
            known = self._hashes.get(model)
            brief.model.CopyFrom(pb.ModelSource(hash=known) if known else source_of(model))
            if banked:
                brief.options.ClearField("bank")
            try:
                yield from self._answers(link, rpc, model, brief)
                return
            except UnknownModelError:
                pass
        request.model.CopyFrom(source_of(model))
        yield from self._answers(link, rpc, model, request)

    def _answers(self, link: Link, rpc: str, model: Model, request: Any) -> _Responses:
        bank = request.backend if rpc != "Check" and request.options.bank else ""
        with closing(link.call(rpc, request)) as responses:
            for response in responses:
                self._ever_answered = True
                if bank:
                    self._banks.add(bank)
                if response.model_hash and not request.model.preset:
                    self._hashes[model] = response.model_hash
                yield response

    def _persisting(self, attempt: Callable[[Link], _Responses]) -> _Responses:
        """A call that breaks after a response begins again, and has its whole patience again."""
        while True:
            items, first = self._retrying()(self._begun, attempt)
            self._ever_answered = True
            try:
                with closing(items):
                    yield from itertools.chain(first, items)
                return
            except _PASSING:
                self._move_on()

    def _begun(self, attempt: Callable[[Link], _Responses]) -> tuple[_Responses, list[Any]]:
        items = attempt(self._links[self._current])
        return items, list(itertools.islice(items, 1))

    def _retrying(self) -> Retrying:
        """Try each address in turn. Wait between rounds only if a sidecar was ever there."""

        def ends_a_round(state: RetryCallState) -> bool:
            return state.attempt_number % len(self._links) == 0

        def gives_up(state: RetryCallState) -> bool:
            error = state.outcome and state.outcome.exception()
            hopeful = self._ever_answered or isinstance(error, OverloadedError)
            late = (state.seconds_since_start or 0) >= self._retry_seconds
            return ends_a_round(state) and (late or not hopeful)

        return Retrying(
            retry=retry_if_exception_type(_PASSING),
            stop=gives_up,
            wait=lambda state: _PAUSE(state) if ends_a_round(state) else 0,
            after=lambda _: self._move_on(),
            reraise=True,
        )

    def _move_on(self) -> None:
        self._current = (self._current + 1) % len(self._links)
