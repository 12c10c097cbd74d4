"""The bank that a request draws from: sent once as bytes, and then named by its hash."""

import hashlib
import re
from dataclasses import replace

from qollapse.formats.bank_file import read_bank
from qollapse.model.bank import Bank
from qollapse.model.errors import BadInputError, UnknownModelError
from qollapse.model.limits import limit
from qollapse.model.model import Model
from qollapse.model.task import Options
from qollapse.quantum.cache import Cache

_BYTES_PER_RECORDING = 400

_banks: Cache[Bank] = Cache(
    2 * limit("bank_bytes"),
    lambda bank: sum(len(each.bits) + _BYTES_PER_RECORDING for each in bank.recordings),
)


def is_bank(backend: str) -> bool:
    return backend.strip().lower().partition(":")[0] == "bank"


def bank_name(data: bytes) -> str:
    """The backend that stands for a bank's file. The file is checked, and kept for a while."""
    name = f"bank:{hashlib.sha256(data).hexdigest()}"
    _banks.get(name, lambda: read_bank(data))
    return name


def with_bank(model: Model, method: str, backend: str, options: Options) -> tuple[str, Options]:
    """The backend's name and the options, in which the bank takes the place of its bytes."""
    if not is_bank(backend):
        if options.bank:
            raise BadInputError('the request carries a bank. To draw from it, use backend "bank".')
        return backend, options
    bank, data = options.banked, options.bank
    if bank is None:
        backend = bank_name(data) if data else backend
        bank = _banks.get(backend, lambda: read_bank(data) if data else _unknown(backend))
    bank.require_made_for(model, method)
    qubits = options.max_qubits or bank.max_qubits
    return backend, replace(options, bank=b"", banked=bank, max_qubits=qubits)


def _unknown(backend: str) -> Bank:
    if re.fullmatch("bank:[0-9a-f]{64}", backend):
        raise UnknownModelError("no bank with this hash is known here: send its bytes again.")
    raise BadInputError(
        "the request names a bank, and carries none. A sidecar opens no files: send the bank's "
        "bytes in options.bank."
    )
