import numpy as np
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm3
from qiskit.quantum_info import Clifford, Pauli, StabilizerState
from qiskit_ibm_runtime.fake_provider import FakeFez

import qollapse
from qollapse.quantum.layout.chip import Chip
from qollapse.quantum.layout.preparing import preparation
from qollapse.quantum.synthesis.parities import ParityState


@settings(max_examples=15)
@given(st.randoms(use_true_random=True))
def test_any_parities_are_prepared_on_any_chip_and_spare_qubits_keep_no_trace(chance):
    sites = chance.randint(2, 12)
    couplers = {(site, chance.randrange(site)): chance.random() / 50 for site in range(1, sites)}
    couplers |= {tuple(chance.sample(range(sites), 2)): 0.01 for _ in range(2)}
    count = chance.randint(1, min(sites, 7))
    parities = tuple(chance.randrange(1 << count) for _ in range(chance.randint(1, count)))
    chip = Chip(couplers, [chance.random() / 20 for _ in range(sites)], [0.001] * sites)
    gates, places, _ = preparation(ParityState(count, parities), chip)

    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(sites)
    for gate in gates:
        assert gate.name == "h" or gate.qubits in couplers or gate.qubits[::-1] in couplers
        getattr(simulator, gate.name)(*gate.qubits)

    def mean(letter, qubits):
        chosen = {places[q] for q in range(count) if qubits >> q & 1}
        letters = "".join(letter if site in chosen else "_" for site in range(sites))
        return simulator.peek_observable_expectation(stim.PauliString(letters))

    assert all(mean("Z", parity) == 1 for parity in parities)
    for flip in range(1 << count):
        assert mean("X", flip) == all((flip & each).bit_count() % 2 == 0 for each in parities)


def test_pipes_10x4_lies_on_working_couplers_of_fez_with_few_gates_and_is_the_same_state():
    plain = qollapse.circuit("pipes", size=(10, 4))
    circuit = qollapse.circuit("pipes", size=(10, 4), backend="fake:fez")
    fitted, target = circuit.qiskit, FakeFez().target
    assert circuit.cells == plain.cells
    assert circuit.two_qubit_gates == fitted.count_ops()["cz"] <= 400
    site_of = {}
    for each in fitted.data:
        sites = tuple(fitted.find_bit(qubit).index for qubit in each.qubits)
        assert target[each.name][sites].error < 0.5
        site_of |= {fitted.find_bit(bit).index: sites[0] for bit in each.clbits}

    state = StabilizerState(fitted.remove_final_measurements(inplace=False))
    wanted = Clifford(plain.qiskit.remove_final_measurements(inplace=False))
    assert not wanted.stab_phase.any()
    for z, x in zip(wanted.stab_z, wanted.stab_x, strict=True):
        on_device = np.zeros((2, fitted.num_qubits), bool)
        on_device[:, [site_of[bit] for bit in range(94)]] = z, x
        assert state.expectation_value(Pauli(tuple(on_device))) == 1


def test_circuit_for_a_device_is_saved_in_its_gates(tmp_path):
    circuit = qollapse.circuit("pipes", size=(3, 3), backend="fake:kolkata")
    assert qasm3.loads(circuit.qasm).count_ops() == circuit.qiskit.count_ops()
    circuit.save(tmp_path / "c.png")
    circuit.save(tmp_path / "c.qpy")
