"""The paper's classical methods: PIPCG and CWFC."""
