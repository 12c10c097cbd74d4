"""The fast solver: bit-set domains, propagation, local repair, and proof by complete search."""
