"""Levels that can be played: what holds in a sample, the terms that keep it, and its entities.

Worlds of version 3 repeat what `examples`, `reading`, `states`, `cast` and `groups` give, and
`Gait` and `Graph` too. Their golden digests tell if a change here would alter a world.
"""
