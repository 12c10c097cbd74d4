"""A bank's file: its message, compressed with gzip, whose checksum tells of damage."""

import gzip
import io
import zlib

from google.protobuf.message import DecodeError

from qollapse.model.bank import FORMAT_VERSION, Bank
from qollapse.model.errors import BadInputError, refuse_newer
from qollapse.model.limits import limit, require_within
from qollapse.v1 import bank_pb2
from qollapse.wire.values import from_message, to_message

_DAMAGED = (
    "this is no bank, or it is damaged. Copy it again as a binary file, or make one with "
    "qollapse bank."
)


def bank_bytes(bank: Bank) -> bytes:
    return gzip.compress(to_message(bank, bank_pb2.Bank).SerializeToString(), mtime=0)


def read_bank(data: bytes) -> Bank:
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit("bank_bytes") + 1)
        require_within("bank_bytes", len(plain), "the bank unpacks to at least")
        message = bank_pb2.Bank.FromString(plain)
    except (OSError, EOFError, zlib.error, DecodeError):
        raise BadInputError(_DAMAGED) from None
    refuse_newer("bank", message.version, FORMAT_VERSION)
    whole = all(
        each.job < len(message.jobs) and 0 < len(each.bits) == -(-each.shots * each.width // 8)
        for each in message.recordings
    )
    if not (message.version and message.recordings and whole):
        raise BadInputError(_DAMAGED)
    return from_message(Bank, message)
