"""Moved to routing."""

from qollapse.routing.graphs import Graph, warm

__all__ = ["Graph", "warm"]
