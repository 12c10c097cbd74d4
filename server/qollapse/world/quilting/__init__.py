"""World version 2: patches of the samples make a blueprint, and blocks are sewn to follow it.

It counts in whole numbers throughout, and is frozen as version 1 is.
"""
