"""Compiled searches of a graph. They use whole numbers only, so all platforms agree."""
