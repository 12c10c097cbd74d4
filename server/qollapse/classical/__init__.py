"""Methods without circuits: the paper's PIPCG and CWFC, and the fast solver."""
