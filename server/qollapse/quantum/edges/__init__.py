"""Models whose rules are parities: a qubit for each edge, which two neighbours share."""
