"""The quantum methods, their circuits and their backends. Qiskit is imported only when used."""
