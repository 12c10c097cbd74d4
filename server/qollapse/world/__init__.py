"""Endless worlds: a periodic background, solved again in layers of blocks.

Saved games hold seeds, so all that decides a `wfc` world here is frozen: as version 1, with
`quilting` as version 2, and with `living` as version 3. A change that moves a single tile belongs
in a new version beside them.
"""

VERSIONS = (1, 2, 3)
