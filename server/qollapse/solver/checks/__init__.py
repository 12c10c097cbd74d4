"""Likely mistakes in a model: in its pairs of neighbours, and in what can be placed."""
