"""The API's calls, written once for this process and for a sidecar."""

import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self, Unpack, cast

from qollapse.api.brush import Brush, is_stroke
from qollapse.api.loading import ModelLike, model_in_world, model_of
from qollapse.api.local import Local
from qollapse.api.options import GenerateArguments, Location, ProblemArguments, WorldArguments
from qollapse.api.requests import check_request, chunks_request, sample_request
from qollapse.api.result import Chunk, Result
from qollapse.engine.jobs import seed_or_drawn
from qollapse.formats.files import noting_reads
from qollapse.model.content import Content
from qollapse.model.finding import Finding
from qollapse.model.region import Region
from qollapse.model.run import ProgressListener, Run
from qollapse.service.settings import GRPC_PORT, TOKEN_VARIABLE
from qollapse.wire.values import from_message

if TYPE_CHECKING:
    from qollapse.api.remote import Remote


class Session:
    """Where work is done. The same arguments give the same results in every session."""

    def __init__(self, worker: "Local | Remote") -> None:
        self._worker, self._brush = worker, Brush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._worker.close()

    def generate(
        self,
        model: ModelLike,
        *,
        progress: ProgressListener | None = None,
        **arguments: Unpack[GenerateArguments],
    ) -> Result:
        """Fill a region. `progress` is called with a fraction and a message while it takes long."""
        (result,) = self._results(model, 1, 0, progress, arguments)
        return result

    def sample(
        self,
        model: ModelLike,
        count: int | None = None,
        *,
        progress: ProgressListener | None = None,
        **arguments: Unpack[GenerateArguments],
    ) -> Generator[Result, None, None]:
        """`count` results, or as many as are taken. The first is the one that `generate` gives.

        A number for `start` leaves out that many results at the beginning. A text names a kind.
        """
        first = 0 if isinstance(arguments.get("start"), str) else arguments.pop("start", 0)
        return self._results(model, count, cast(int, first), progress, arguments)

    def _results(
        self,
        model: ModelLike,
        count: int | None,
        start: int,
        progress: ProgressListener | None,
        arguments: GenerateArguments,
    ) -> Generator[Result, None, None]:
        run, sketch = Run(progress), arguments.get("sketch")
        stroke = sketch if count == 1 and is_stroke(sketch) else None
        if stroke:
            arguments = arguments | {"sketch": replace(stroke, cells=(), revises=None)}
        with run.reading(arguments.get("time_limit")):
            loaded = model_of(model, arguments.get("size"))
            with noting_reads() as inputs:
                request = sample_request(loaded, count, arguments, start)
        request.seed = seed_or_drawn(arguments.get("seed"))
        region = from_message(Region, request.region)

        def results() -> Generator[Result, None, None]:
            ask = partial(self._worker.contents, loaded, request, run)
            asked = self._brush.contents(stroke, request.controls.sketch, ask) if stroke else ask()
            with closing(asked) as contents:
                for content in contents:
                    yield Result(content, loaded, region, inputs)

        return results()

    def chunks(
        self,
        model: ModelLike,
        at: Iterable[Sequence[int]],
        *,
        size: Sequence[int],
        progress: ProgressListener | None = None,
        **arguments: Unpack[WorldArguments],
    ) -> Generator[Chunk, None, None]:
        """Chunks of an endless world, in the order of `at`, which counts in chunks."""
        run = Run(progress)
        with run.reading(arguments.get("time_limit")):
            loaded = model_of(model, size)
            with noting_reads() as inputs:
                request = chunks_request(loaded, at, size, arguments)
        request.seed = seed_or_drawn(arguments.get("seed"))

        def chunks() -> Generator[Chunk, None, None]:
            with closing(self._worker.chunks(loaded, request, run)) as responses:
                for each in responses:
                    content = from_message(Content, each.content)
                    own = model_in_world(loaded, each.world_version)
                    yield Chunk(content, own, each.at, each.world_version, inputs, each.start)

        return chunks()

    def check(
        self,
        model: ModelLike,
        *,
        progress: ProgressListener | None = None,
        **arguments: Unpack[ProblemArguments],
    ) -> list[Finding]:
        """Likely mistakes in a model, each with a `message`, its `tiles` and a `kind`."""
        loaded = model_of(model, arguments.get("size"))
        return self._worker.check(loaded, check_request(loaded, arguments), Run(progress))

    def describe(self) -> dict[str, Any]:
        """The version, presets, methods, backends, limits and world versions on offer."""
        response = self._worker.describe()
        lists = ("presets", "methods", "backends", "world_versions")
        return {
            "version": response.version,
            "limits": {name: int(response.limits[name]) for name in sorted(response.limits)},
            **{name: list(getattr(response, name)) for name in lists},
        }


def in_process() -> Session:
    return Session(Local())


def connect(
    address: str | Sequence[str] = f"127.0.0.1:{GRPC_PORT}",
    *,
    token: str | None = None,
    tls: bool | Location = False,
    allow_plaintext: bool = False,
    retry_seconds: float = 10.0,
) -> Session:
    """A session on a sidecar: HOST:PORT speaks gRPC, and a URL speaks Connect.

    Several addresses are replicas. A call that loses its sidecar goes on with the next one, or the
    same one, for up to `retry_seconds`. `tls` is True, or the path of a PEM certificate to trust.
    The token defaults to QOLLAPSE_TOKEN. It leaves this machine only over TLS, unless
    `allow_plaintext` is set.
    """
    from qollapse.api.links import link_to
    from qollapse.api.remote import Remote

    secret = os.environ.get(TOKEN_VARIABLE, "").strip() if token is None else token
    addresses = [address] if isinstance(address, str) else address
    links = [link_to(each, secret, tls, allow_plaintext) for each in addresses]
    return Session(Remote(links, retry_seconds))
