"""Guided HWFC: the fast solver rules tiles out, and every free choice is a measurement."""

from qollapse.quantum.guided.rounds import drafts

__all__ = ["drafts"]
