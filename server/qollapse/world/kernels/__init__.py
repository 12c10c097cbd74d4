"""The compiled loop of the world generator.

Of the fast solver it borrows only propagation, whose fixpoint is unique. Nothing here may depend on
the order in which nodes are revised, nor on where a conflict shows first.
"""
