"""Large-neighbourhood search: mending by the solver, then polishing by patches of the sample."""
