"""Circuits with qubits for each edge, which two neighbours share: by parities, or by weights."""
