import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector

from qollapse.quantum.synthesis.conversion import to_qiskit
from qollapse.quantum.synthesis.loading import load_for

ANGLES = st.sampled_from([0, math.pi, math.pi / 2]) | st.floats(0, math.pi)


@given(st.dictionaries(st.integers(0, 31), ANGLES, min_size=1, max_size=32))
def test_load_gives_every_listed_state_its_probability(angles):
    load = load_for(angles, 5)
    circuit = to_qiskit(load.gates, 6, 0)
    every_context = Statevector(np.repeat([1, 0], 32) / math.sqrt(32))
    chances = 32 * every_context.evolve(circuit).probabilities()
    for state, angle in angles.items():
        assert chances[32 + state] == pytest.approx(math.sin(angle / 2) ** 2, abs=1e-10)


def test_parity_costs_one_cx_for_each_control():
    parity = {state: math.pi * ((state & 0b10101).bit_count() % 2) for state in range(32)}
    assert [gate.qubits for gate in load_for(parity, 5).gates] == [(0, 5), (2, 5), (4, 5)]


def test_states_that_never_occur_cost_no_gates():
    angles = {1 << wire: 0.3 + 0.37 * wire for wire in range(7)} | {0: 0.1}
    assert sum(gate.name == "cx" for gate in load_for(angles, 7).gates) <= 12
