"""World version 3: passes over version 2's terrain make it playable, and entities live in it.

It counts in whole numbers, and is frozen as the others are. So is all that it calls in `levels`.
"""
