"""The bank that a request draws from: sent once as bytes, and then named by its hash."""

import hashlib
import re
from dataclasses import replace
from typing import NoReturn

from qollapse.formats.bank_file import read_bank
from qollapse.model.bank import Bank
from qollapse.model.errors import BadInputError, UnknownModelError
from qollapse.model.memory import recall, remember
from qollapse.model.model import Model
from qollapse.model.task import Options


def is_bank(backend: str) -> bool:
    return backend.strip().lower().partition(":")[0] == "bank"


def named_bank(data: bytes) -> tuple[str, Bank]:
    """The backend that stands for a bank's file, and the bank, which is kept for a while."""
    name = f"bank:{hashlib.sha256(data).hexdigest()}"
    return name, recall((Bank, name)) or remember((Bank, name), read_bank(data))


def with_bank(model: Model, method: str, backend: str, options: Options) -> tuple[str, Options]:
    """The backend's name and the options, in which the bank takes the place of its bytes."""
    if not is_bank(backend):
        if options.bank:
            raise BadInputError('the request carries a bank. To draw from it, use backend "bank".')
        return backend, options
    bank = options.banked
    if options.bank:
        backend, bank = named_bank(options.bank)
    bank = bank or recall((Bank, backend)) or _unknown(backend)
    bank.require_made_for(model, method)
    qubits = options.max_qubits or bank.max_qubits
    return backend, replace(options, bank=b"", banked=bank, max_qubits=qubits)


def _unknown(backend: str) -> NoReturn:
    if re.fullmatch("bank:[0-9a-f]{64}", backend):
        raise UnknownModelError("no bank with this hash is known here: send its bytes again.")
    raise BadInputError(
        "the request names a bank, and carries none. A sidecar opens no files: send the bank's "
        "bytes in options.bank."
    )
