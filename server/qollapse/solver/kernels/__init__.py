"""The solver's compiled code. It allocates nothing: all arrays come in named tuples.

The solver fills *nodes*: the cells of a region, or the windows of the overlapping model. A node's
*domain* is the set of *states* that it can still take: merged rules, or patterns. A choice picks an
*option*: a tile with all its merged rules, or a pattern.
"""
