"""The backend of a request that draws from a bank. It runs nothing, so any circuit fits."""

from typing import NoReturn

from qollapse.model.errors import BadInputError
from qollapse.model.run import Run
from qollapse.quantum.backends.backend import Backend
from qollapse.quantum.synthesis.circuit import Circuit

ONLY_MAPS = (
    "a bank holds finished shots, and runs no circuit. Use it with generate, chunk or bake, and "
    "choose aer, fake:NAME or ibm here."
)


class Banked(Backend):
    name = "the bank"
    noisy, real, queues = True, False, False
    easy_qubits = 9

    def start(self, run: Run) -> None:
        """There is nothing to load."""

    def screen(self, circuit: Circuit) -> None:
        """One that the bank lacks is made up of others."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise BadInputError(ONLY_MAPS)

    fitted = spare_shots = fault_chance = measure = _refuse
