"""Measuring a bank of shots, from which any number of maps can be drawn later."""

import json
import secrets
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Unpack

from qollapse.api.loading import ModelLike, files_of, model_of
from qollapse.api.options import GenerateArguments, Location
from qollapse.api.requests import sample_request
from qollapse.engine.banks import is_bank
from qollapse.engine.jobs import job_of, seed_or_drawn
from qollapse.engine.methods import METHODS
from qollapse.formats.bank_file import bank_bytes
from qollapse.formats.files import noting_reads, shown, write_whole
from qollapse.formats.outputs import Outputs
from qollapse.model.bank import rules_digest
from qollapse.model.content import Provenance
from qollapse.model.errors import BadInputError
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.run import ProgressListener, Run
from qollapse.quantum.backends import backend_named
from qollapse.quantum.backends.ibm.backend import Ibm
from qollapse.quantum.backends.ibm.costs import packing
from qollapse.v1.generator_pb2 import SampleRequest
from qollapse.wire.models import digest


@dataclass(frozen=True)
class BankReport:
    """What a bank takes to measure."""

    jobs: int
    circuits: int
    shots: int
    estimated_seconds: float
    """Of a device's time, which is what IBM bills. The wait in its queue comes on top."""
    seed: int
    bytes: int = 0
    """The size of the file. This and what follows are empty after a dry run."""
    provenance: tuple[Provenance, ...] = ()
    notes: tuple[Note, ...] = ()

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        value = asdict(self)
        return {"estimatedSeconds": value.pop("estimated_seconds"), **value}


@dataclass
class _Pending:
    """All that it takes to find a device's job again, and to know which circuits it holds."""

    request: str
    seed: int
    tag: str = field(default_factory=lambda: secrets.token_hex(8))
    faults: dict[str, float | None] = field(default_factory=dict)


class _Paying(Run):
    def __init__(self, progress: ProgressListener | None, before_job: Callable[[], None]) -> None:
        super().__init__(progress)
        self._before_job = before_job

    def before_device_job(self) -> None:
        super().before_device_job()
        self._before_job()


def bank(
    model: ModelLike,
    path: Location | None = None,
    *,
    maps: int,
    dry_run: bool = False,
    overwrite: bool = False,
    progress: ProgressListener | None = None,
    **arguments: Unpack[GenerateArguments],
) -> BankReport:
    """Measure in one job the circuits that this many maps need, and write the shots to a file.

    The arguments are those of `generate`, and the method is "guided" unless they name another.
    A `dry_run` only tells the cost. After an interruption, the same call fetches a device's job.
    """
    from qollapse.engine.banking import measured, rehearsed

    if not isinstance(maps, int) or maps < 1:
        raise BadInputError(f"the number of maps must be a whole number from 1 up, not {maps}.")
    if path is None and not dry_run:
        raise BadInputError("name the bank's file, such as maps.qbank, or ask for a dry run.")
    if is_bank(str(arguments.get("backend"))):
        raise BadInputError("a bank is measured on aer, fake:NAME or ibm, and not on a bank.")
    with noting_reads() as inputs:
        loaded = model_of(model, arguments.get("size"))
        method = arguments.get("method") or "guided"
        request = sample_request(loaded, maps, {**arguments, "method": method})
    outputs = Outputs(overwrite, {*inputs, *files_of(loaded)})
    pending = _Pending(_named(request, loaded), seed_or_drawn(arguments.get("seed")))
    journal = Path(f"{path}.pending")
    if path is not None and not dry_run:
        outputs.check(path)
        pending = _resumed(journal, pending)
    request.seed = pending.seed
    job = job_of(request, loaded)
    if not METHODS[job.method].quantum:
        raise BadInputError(f'{job.method} measures nothing. Choose "guided", "hwfc" or "qwfc".')
    backend = backend_named(job.backend)
    run = _Paying(progress, lambda: write_whole(journal, json.dumps(asdict(pending)).encode()))
    parts = rehearsed(job, backend, pending.faults, run)
    packed = [packing(part) for part in parts]
    report = BankReport(
        jobs=len(parts),
        circuits=len(parts[0]),
        shots=sum(each.executions for each in packed),
        estimated_seconds=round(sum(each.seconds for each in packed), 1),
        seed=pending.seed,
    )
    if path is None or dry_run:
        return report
    if isinstance(backend, Ibm):
        backend.lasting_tag = pending.tag
    try:
        made = measured(job, parts, backend, run)
    except KeyboardInterrupt:
        if journal.exists():
            run.announce("the job is left to run. Run the same command again to fetch it.")
        raise
    data = bank_bytes(made)
    outputs.write({path: data})
    journal.unlink(missing_ok=True)
    return replace(report, bytes=len(data), provenance=(*made.jobs,), notes=(*made.notes,))


def _named(request: SampleRequest, model: Model) -> str:
    """The same for a request that is repeated, even with more time."""
    plain = SampleRequest()
    plain.CopyFrom(request)
    plain.options.ClearField("time_limit")
    plain.model.hash = f"{model.names}{rules_digest(model).hex()}"
    return digest(plain)


def _resumed(journal: Path, fresh: _Pending) -> _Pending:
    if not journal.exists():
        return fresh
    try:
        pending = _Pending(**json.loads(journal.read_bytes()))
    except (OSError, ValueError, TypeError):
        pending = None
    if pending is None or pending.request != fresh.request:
        raise BadInputError(
            f"{shown(journal)} stands for a job at IBM that another request sent. Repeat that "
            "request to fetch it, or delete the file to give the job up."
        )
    return pending
