"""The solver's loop: choose, propagate, and on a conflict forbid the choice or erase a patch."""

from typing import NamedTuple

from qollapse.model.arrays import Floats, Words
from qollapse.solver.kernels.bias import Bias, apply_bias, own_draw
from qollapse.solver.kernels.bits import ALL, NONE, Unsigned, below, uniform
from qollapse.solver.kernels.compiling import entry, inline, kernel
from qollapse.solver.kernels.constraints.count import (
    URGENT,
    any_cell,
    keep_pace,
    pressure,
)
from qollapse.solver.kernels.constraints.watch import MAYBE, Watch
from qollapse.solver.kernels.domains import Domains, narrow
from qollapse.solver.kernels.erasing import Eraser, erase_dead_end
from qollapse.solver.kernels.frontier import Frontier, rank, untouched_node
from qollapse.solver.kernels.options import (
    entropy_of,
    is_open,
    keep_option,
    option_at,
    weigh_by_states,
)
from qollapse.solver.kernels.propagation import PAUSED, SETTLED
from qollapse.solver.kernels.settling import Board, go_back, settle

IMPOSSIBLE = 3

STARTING, RESTING, OFFERING, GIVEN, CHOSEN, FORBIDDEN, ERASED, SOWN = range(8)
"""`now.phase`: what the changes on the trail come from, or what Python asks for next."""

_MOST_CUT_OFFS = 1000
_STEPS_PER_JUMP = 16


class Solver(NamedTuple):
    board: Board
    frontier: Frontier
    eraser: Eraser
    choice: Words
    """The states that were chosen, or are on offer, for `now.node`."""
    odds: Floats
    """The weights of the options on offer, where more than their zone decides them."""
    bias: Bias


@entry
def advance(solver: Solver, choosing: bool) -> int:
    """Work until the board has settled, and if `choosing`, until every node is decided.

    SETTLED, PAUSED for lack of fuel, or IMPOSSIBLE for a conflict before any choice. All steps
    share this one entry, since each entry compiles its own copy of all that it calls.
    """
    board, now = solver.board, solver.board.domains.now
    while True:
        if now.phase == OFFERING or (now.phase == RESTING and choosing):
            if now.open == 0:
                return SETTLED
            if choosing and solver.eraser.repair.sown:
                _sow(solver)
                continue
            if choosing or now.node < 0:
                now.node = _next_node(solver)
            _offer(solver)
            if not choosing:
                now.phase = RESTING
                return SETTLED
            zone = board.weights.zone_of[now.node]
            varied = now.watching or len(solver.bias.costs) or len(board.weights.shares)
            odds = solver.odds if varied else board.weights.rows[zone]
            calm = len(solver.bias.costs) > 0 and solver.eraser.heat[now.node] == 0
            draw = own_draw(solver.bias, now.node) if calm else uniform(now)
            option = option_at(board.weights, solver.choice, odds, draw)
            keep_option(board.weights, solver.choice, option)
            now.phase = GIVEN
        if now.phase == GIVEN:
            narrow(board.domains, now.node, solver.choice, NONE)
            now.phase, now.strict = CHOSEN, now.cut_off < _MOST_CUT_OFFS
            solver.eraser.repair.began = solver.eraser.repair.granted - now.fuel
        outcome = settle(board)
        if outcome == PAUSED:
            return PAUSED
        if outcome == SETTLED:
            _commit(solver)
            if not choosing:
                return SETTLED
        elif now.phase == SOWN:
            go_back(board.watch, board.domains, 0)
            now.phase = RESTING
        elif now.phase == CHOSEN or now.phase == FORBIDDEN:
            _retreat(solver)
        else:
            return IMPOSSIBLE


@inline
def _sow(solver: Solver) -> None:
    """Try the background at the next seed's node. If it does not fit, nothing is forbidden."""
    domains, repair = solver.board.domains, solver.eraser.repair
    repair.sown -= 1
    node = solver.eraser.seeds[repair.sown]
    for word in range(len(solver.choice)):
        solver.choice[word] = domains.words[node, word]
    keep_option(solver.board.weights, solver.choice, repair.background)
    if narrow(domains, node, solver.choice, NONE):
        domains.now.phase = SOWN


@inline
def _retreat(solver: Solver) -> None:
    board, now = solver.board, solver.board.domains.now
    if now.phase == CHOSEN:
        solver.eraser.repair.clash = now.conflict if now.cause < 0 else -1
    go_back(board.watch, board.domains, 0)
    now.failures += 1
    if now.phase == CHOSEN and narrow(board.domains, now.node, solver.choice, ALL):
        now.phase = FORBIDDEN
    else:
        erase_dead_end(board.graph, board.watch, board.domains, solver.eraser)
        now.phase, now.strict = ERASED, False
        now.stuck += 1


@inline
def _commit(solver: Solver) -> None:
    """Accept what is on the trail."""
    domains, now = solver.board.domains, solver.board.domains.now
    if now.phase == STARTING:
        now.trail = len(domains.flags)
        for node in range(now.trail):
            domains.trail_nodes[node] = node
    _weigh_trail(solver)
    _rank_trail(solver, now.phase == STARTING)
    repair = solver.eraser.repair
    if (now.phase == FORBIDDEN or now.phase == ERASED) and repair.clash >= 0:
        repair.wasted += repair.granted - now.fuel - repair.began
    if now.open < now.fewest_open:
        now.fewest_open, now.stuck = now.open, 0
    now.trail, now.phase = 0, RESTING
    now.epoch += 1


@kernel
def _weigh_trail(solver: Solver) -> None:
    """Apart from ranking, whose branches would have to wait for each sum."""
    domains, weights = solver.board.domains, solver.board.weights
    for index in range(domains.now.trail):
        node = Unsigned(domains.trail_nodes[index])
        if len(solver.bias.costs):
            solver.frontier.entropies[index] = is_open(weights, domains.words[node]) * (1 + node)
        else:
            solver.frontier.entropies[index] = entropy_of(weights, domains.words[node])


@kernel
def _rank_trail(solver: Solver, starting: bool) -> None:
    """At the start, nodes that are as wide as any count as untouched, unless a bias orders all."""
    domains, entropies = solver.board.domains, solver.frontier.entropies
    count, widest = domains.now.trail, 0
    for index in range(count if starting else 0):
        if len(solver.bias.costs) and entropies[index]:
            rank(solver.frontier, domains, index, entropies[index])
        else:
            widest = max(widest, entropies[index])
    for index in range(count):
        if entropies[index] != widest or widest == 0:
            rank(solver.frontier, domains, Unsigned(domains.trail_nodes[index]), entropies[index])


@inline
def _next_node(solver: Solver) -> int:
    domains = solver.board.domains
    node = _overdue_node(solver.board.watch, domains) if domains.now.watching else -1
    if node >= 0:
        return node
    return solver.frontier.nodes[0] if domains.now.heap else untouched_node(domains)


@kernel
def _overdue_node(watch: Watch, domains: Domains) -> int:
    """Now and then, a far node for a tile that is due: a rare one may never fit at the frontier."""
    for row in watch.rows:
        rare = row.paced and row.low * _STEPS_PER_JUMP <= len(watch.places)
        if rare and pressure(watch, row) >= URGENT:
            due = below(domains.now, _STEPS_PER_JUMP) == 0
            cell = any_cell(watch, domains.now, row.set, MAYBE) if due else -1
            if cell >= 0:
                node: int = watch.places[cell, 0]
                return node
    return -1


@inline
def _offer(solver: Solver) -> None:
    domains = solver.board.domains
    for word in range(len(solver.choice)):
        solver.choice[word] = domains.words[domains.now.node, word]
    node, weights = domains.now.node, solver.board.weights
    if len(solver.bias.costs):
        apply_bias(solver.bias, weights, node, solver.choice, solver.odds, solver.eraser.heat[node])
    elif domains.now.watching or len(weights.shares):
        for option in range(len(solver.odds)):
            solver.odds[option] = weights.rows[weights.zone_of[node], option]
    if len(weights.shares):
        weigh_by_states(weights, node, solver.choice, solver.odds)
    if domains.now.watching:
        keep_pace(solver.board.watch, domains.now.node, solver.choice, solver.odds)
