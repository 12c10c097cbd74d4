"""The backend `bank:FILE`, as a request carries it."""

from pathlib import Path

from qollapse.engine.banks import is_bank, named_bank
from qollapse.formats.files import read_whole
from qollapse.model.errors import BadInputError, located
from qollapse.v1 import generator_pb2 as pb


def attach_bank(request: pb.SampleRequest | pb.GenerateChunksRequest) -> None:
    """If the backend names a bank's file, put its bytes in the request, and name it by its hash."""
    if not is_bank(request.backend):
        return
    path = request.backend.partition(":")[2]
    if not path:
        raise BadInputError("name the bank's file in the backend, as in bank:maps.qbank.")
    request.options.bank = read_whole(Path(path).expanduser())
    with located(Path(path).name):
        request.backend, _ = named_bank(request.options.bank)
