"""Complete search over some nodes. If none of their combinations settles, nothing exists."""

from qollapse.model.arrays import Ints, Words
from qollapse.solver.kernels.bits import ALL, NONE
from qollapse.solver.kernels.compiling import entry, inline
from qollapse.solver.kernels.domains import narrow
from qollapse.solver.kernels.options import entropy_of, keep_option, option_at
from qollapse.solver.kernels.propagation import CONFLICT, PAUSED, SETTLED
from qollapse.solver.kernels.settling import Board, go_back, settle

OUT_OF_ROOM = 4

LEVEL_FIELDS = 4
_NODE, _OPTION, _MARK, _FIRST_OPEN = range(LEVEL_FIELDS)
_CANDIDATES = 16


@entry
def search(board: Board, nodes: Ints, levels: Ints, choice: Words) -> int:
    """SETTLED with all these nodes decided, CONFLICT if they cannot be, PAUSED or OUT_OF_ROOM."""
    domains, now = board.domains, board.domains.now
    while True:
        outcome = settle(board)
        if outcome == PAUSED or (outcome == CONFLICT and now.depth == 0):
            return outcome
        if outcome == CONFLICT:
            now.depth -= 1
            go_back(board.watch, domains, levels[now.depth, _MARK])
        elif not _open_level(board, nodes, levels):
            return SETTLED
        if now.trail + len(domains.flags) > len(domains.trail_nodes):
            return OUT_OF_ROOM
        level = levels[now.depth]
        for word in range(len(choice)):
            choice[word] = domains.words[level[_NODE], word]
        keep_option(board.weights, choice, level[_OPTION])
        now.epoch += 1
        now.depth += outcome == SETTLED
        narrow(domains, level[_NODE], choice, NONE if outcome == SETTLED else ALL)


@inline
def _open_level(board: Board, nodes: Ints, levels: Ints) -> bool:
    """Take the narrowest of the first few undecided nodes. False if there is none."""
    now, weights = board.domains.now, board.weights
    start = levels[now.depth - 1, _FIRST_OPEN] if now.depth else 0
    seen = least = 0
    for index in range(start, len(nodes)):
        node = nodes[index]
        entropy = entropy_of(weights, board.domains.words[node])
        now.fuel -= 1
        if entropy == 0:
            continue
        if seen == 0:
            levels[now.depth, _FIRST_OPEN] = index
        if seen == 0 or entropy < least:
            least, levels[now.depth, _NODE] = entropy, node
        seen += 1
        if seen == _CANDIDATES:
            break
    if seen:
        node = levels[now.depth, _NODE]
        domain, odds = board.domains.words[node], weights.rows[weights.zone_of[node]]
        levels[now.depth, _OPTION] = option_at(weights, domain, odds, 0.5)
        levels[now.depth, _MARK] = now.trail
    return seen > 0
