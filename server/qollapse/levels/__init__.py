"""Levels that can be played: what holds in a sample, the terms that keep it, and its entities."""
