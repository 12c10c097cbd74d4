"""Tiles, rules, regions, constraints and verification. This layer needs only NumPy."""
