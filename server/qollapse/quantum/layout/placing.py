"""Where each qubit of a state is to end up: those of one parity close together, on good sites."""

import numpy as np

from qollapse.quantum.layout.chip import Chip
from qollapse.quantum.synthesis.parities import ParityState, members

_SWEEPS = 150
_HOT, _COLD = 25.0, 0.8
_STIFFNESS = 1.4
"""Long links cost more than their length, or the map would freeze with folds in it."""


def placed(state: ParityState, chip: Chip, seed: int) -> list[int]:
    """Anneal: each qubit in turn weighs all sites at once, and trades places with what is there."""
    sites = len(chip.sites)
    # The qubits past the state's stand for the sites that stay empty.
    pull, readings = np.zeros((sites, sites)), np.zeros(sites)
    for parity in state.parities:
        own = list(members(parity))
        pull[np.ix_(own, own)] += 2 / max(len(own), 1)
        readings[own] += 1
    np.fill_diagonal(pull, 0)
    pulled = [np.flatnonzero(row) for row in pull]
    distance, random = chip.distance**_STIFFNESS, np.random.default_rng(seed)
    everyone, site_of = np.arange(sites), random.permutation(sites)
    # [qubit, site]: what the qubit would cost there, if all others stayed.
    cost = np.outer(readings, chip.holding)
    cost += [(pull[q, own, None] * distance[site_of[own]]).sum(0) for q, own in enumerate(pulled)]
    for heat in np.geomspace(_HOT, _COLD, _SWEEPS):
        for qubit, luck in enumerate(heat * random.gumbel(size=(state.qubits, sites))):
            here = site_of[qubit]
            change = cost[qubit][site_of] + cost[:, here] - cost[everyone, site_of]
            change += 2 * pull[qubit] * distance[here][site_of]
            other = int((luck - change).argmax())
            there = site_of[other]
            if other != qubit:
                site_of[qubit], site_of[other] = there, here
                moved = distance[there] - distance[here]
                cost[pulled[qubit]] += pull[qubit, pulled[qubit], None] * moved
                cost[pulled[other]] -= pull[other, pulled[other], None] * moved
    found: list[int] = site_of[: state.qubits].tolist()
    return found
