"""How circuits are packed into IBM's jobs, and what those cost."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qollapse.model.errors import TooLargeError
from qollapse.model.limits import limit
from qollapse.quantum.backends.backend import Job

MOST_EXECUTIONS = 10_000_000
"""IBM's limit on one job's circuits times its shots."""
_MOST_SHOTS = 100_000
"""Its devices' limit for one circuit."""
_SECONDS_PER_JOB, _SECONDS_PER_EXECUTION = 2.0, 0.00035
"""IBM's rule of thumb."""
_EXECUTIONS_PER_ENTRY = 20
"""What it is worth to upload and load one circuit less. A guess: IBM gives no figure."""
_LEEWAY = 3
"""A job that IBM stops at its maximum time is paid for and lost, so that is well past the guess."""
_LEAST_LEEWAY = 1.5


class Packing(NamedTuple):
    """All circuits of a job get the same number of shots. One that needs more is sent again."""

    shots: int
    copies: list[int]

    @property
    def executions(self) -> int:
        return self.shots * sum(self.copies)

    @property
    def seconds(self) -> float:
        """About how much of a device's time is billed."""
        return _SECONDS_PER_JOB + _SECONDS_PER_EXECUTION * self.executions

    def allowed_seconds(self) -> int:
        """When IBM is to stop the job. One that might not be done by the limit is refused."""
        most = limit("ibm_seconds")
        if _LEAST_LEEWAY * self.seconds > most:
            raise TooLargeError(
                f"a job of {self.executions:,} shots takes about {self.seconds:,.0f} s of a "
                f"device's time, and may take half as much again. The limit is {most:,} s. Ask "
                "for less, or set QOLLAPSE_MAX_IBM_SECONDS to raise it."
            )
        return min(math.ceil(_LEEWAY * (self.seconds + 10)), most)


def packing(job: Job) -> Packing:
    needs = np.array([shots for _, shots in job])
    most = min(int(needs.max()), _MOST_SHOTS)
    sizes = np.append(np.geomspace(1, most, 60), [most, min(np.gcd.reduce(needs), most)])
    sizes = np.unique(sizes.round().astype(np.int64))
    copies = -(-needs // sizes[:, None])
    best = ((sizes + _EXECUTIONS_PER_ENTRY) * copies.sum(axis=1)).argmin()
    return Packing(int(sizes[best]), copies[best].tolist())


def split(job: Job) -> Sequence[Job]:
    """The fewest jobs within IBM's limit, with the shots that packing gives each circuit.

    Each job takes an equal share of every circuit's shots.
    """
    for count in itertools.count(math.ceil(sum(shots for _, shots in job) / MOST_EXECUTIONS)):
        shots, copies = packing([(circuit, -(-shots // count)) for circuit, shots in job])
        part = [(circuit, shots * each) for (circuit, _), each in zip(job, copies, strict=True)]
        if packing(part).executions <= MOST_EXECUTIONS:
            break
    return [part] * count
