"""Arithmetic on arrays, which needs no Blender."""
