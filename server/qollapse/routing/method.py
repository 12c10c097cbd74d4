from types import SimpleNamespace

from qollapse.search.guiding import planned


def routed(*arguments: object) -> object:
    return (problem := planned(*arguments)) and SimpleNamespace(problem=problem)
