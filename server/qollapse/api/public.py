"""Every name that `qollapse` offers. No module here may import Qiskit or Numba at its top."""

from qollapse.api.banks import BankReport, bank
from qollapse.api.circuits import Circuit, circuit
from qollapse.api.distributions import Distribution, distribution
from qollapse.api.loading import learn, load, save_model
from qollapse.api.paper import paper
from qollapse.api.result import Chunk, Result
from qollapse.api.session import Session, connect, in_process
from qollapse.api.witnesses import witness
from qollapse.classical.pipcg import pipcg
from qollapse.model.constraints.connected import Connected
from qollapse.model.constraints.count import CountLimit
from qollapse.model.constraints.local import Ban, Border, Existing, Pin, WeightMap
from qollapse.model.constraints.max_run import MaxRun
from qollapse.model.constraints.route import Route, Stop
from qollapse.model.constraints.separation import Separation
from qollapse.model.controls import Controls
from qollapse.model.entities import Area, Entity
from qollapse.model.errors import (
    BackendError,
    BadInputError,
    ForbiddenError,
    ImpossibleError,
    NotFoundError,
    OverloadedError,
    QollapseError,
    TooLargeError,
    UnavailableError,
)
from qollapse.model.model import Model
from qollapse.model.note import Note
from qollapse.model.play import Key, Play
from qollapse.model.region import Edge, Graph, Region
from qollapse.model.terrains import Terrain, TileTerrain
from qollapse.model.tiles import Factor, Neighbors, Rule, Tile
from qollapse.model.wishes import Revision, Share, Sketch
from qollapse.quantum.witness import Witness

_here = in_process()
generate, sample, chunks = _here.generate, _here.sample, _here.chunks
check, describe = _here.check, _here.describe

__all__ = [
    "Area",
    "BackendError",
    "BadInputError",
    "Ban",
    "BankReport",
    "Border",
    "Chunk",
    "Circuit",
    "Connected",
    "Controls",
    "CountLimit",
    "Distribution",
    "Edge",
    "Entity",
    "Existing",
    "Factor",
    "ForbiddenError",
    "Graph",
    "ImpossibleError",
    "Key",
    "MaxRun",
    "Model",
    "Neighbors",
    "NotFoundError",
    "Note",
    "OverloadedError",
    "Pin",
    "Play",
    "QollapseError",
    "Region",
    "Result",
    "Revision",
    "Route",
    "Rule",
    "Separation",
    "Session",
    "Share",
    "Sketch",
    "Stop",
    "Terrain",
    "Tile",
    "TileTerrain",
    "TooLargeError",
    "UnavailableError",
    "WeightMap",
    "Witness",
    "bank",
    "check",
    "chunks",
    "circuit",
    "connect",
    "describe",
    "distribution",
    "generate",
    "learn",
    "load",
    "paper",
    "pipcg",
    "sample",
    "save_model",
    "witness",
]
