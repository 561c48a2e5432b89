"""A* over the states of the synchronous product: (marking, ideal) pairs (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.astar.stubborn import StubbornSets
from cython.cimports.ualign_cli.engines.bounds.bound import Bound
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.positions import Ideals
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Heap, Map, Vector, pack

from ualign_cli.core.alignment import Run
from ualign_cli.engines.flat import weights
from ualign_cli.engines.flat.budget import too_many_silent_moves
from ualign_cli.engines.flat.problem import Unreachable

Node: Any = cython.struct(
    weight=i64, blame=i64, marking=cython.int, ideal=cython.int, parent=cython.int, strays=cython.int,
    transition=cython.int, event=cython.int,
)  # fmt: skip


MAX_SILENT = cython.declare(i64, weights.MAX_SILENT)
INFINITE = cython.declare(i64, weights.INFINITE)
# The work of an expansion: its queue and table entries, then each successor, whose marking is copied and hashed.
EXPANSION_WORK = cython.declare(i64, 150)
SUCCESSOR_WORK = cython.declare(i64, 40)
TOKEN_WORK = cython.declare(i64, 8)


def shortest_run(bound: Bound, stubborn: StubbornSets, settle: bool = False) -> Run:
    """An optimal run; with `settle`, the one of least blame. The bound must number markings as the sets do."""
    return Search(bound, stubborn, settle).run()


@cython.final
@cython.cclass
class Search:
    """A cheaper way to a state makes a new node for it, so the bound only has to be admissible.

    Among equal priorities it dives along the bound's own solution. To settle ties it takes the least blame
    instead, which may have to cross the whole plateau. A search that ran out of work can be run on.
    """

    problem: Problem
    bound: Bound
    ideals: Ideals
    stubborn: StubbornSets
    storage: Vector
    nodes: cython.pointer[Node]
    best: Map  # by state: its cheapest node
    queue: Heap
    floor: i64  # the priority of the node being expanded, which also bounds all that follow it
    settles: cython.bint
    expansion_work: i64
    current: i64
    current_tie: i64
    beam: i64
    most_tokens: i64
    ceiling: i64
    expanded: Vector  # by the number of events done
    queued: i64
    visited: i64

    def __init__(self, bound: Bound, stubborn: StubbornSets, settle: bool) -> None:
        self.settles = settle
        # In a large net few markings recur, so most expansions make a stubborn set, which visits much of the net.
        self.expansion_work = EXPANSION_WORK + 6 * max(bound.problem.net.transitions - 300, 0)
        self.problem, self.bound, self.ideals, self.stubborn = bound.problem, bound, bound.ideals, stubborn
        self.storage, self.best, self.queue, self.expanded = Vector(), Map(), Heap(), Vector()
        self.ceiling, self.most_tokens, self.current = INFINITE, INFINITE, -1

    def narrow(self, beam: i64, most_tokens: i64, ceiling: i64) -> Any:
        """Make it a beam search, which proves nothing: so many states for each number of events done, with at
        most so many marked places, and below a weight."""
        self.beam, self.most_tokens, self.ceiling = beam, most_tokens, ceiling
        self.expanded.fill(self.problem.trace.count + 1, 0)
        return self

    def run(self) -> Run:
        queued, visited = self.queued, self.visited
        if not self.queued:
            self._reach(-1, -1, -1, self.stubborn.markings.number(self.problem.start), 0, 0)
        elif self.current >= 0:  # its expansion was cut short
            self.queue.push(self.floor, self.current_tie, self.current)
        try:
            run = self._run()
            self.problem.is_settled = self.settles
            return run
        finally:
            self.problem.count(queued=self.queued - queued, visited=self.visited - visited)

    @cython.cfunc
    def _run(self) -> list[Any]:
        while self.queue.size:
            index = self.queue.pop()
            node = self.nodes[index]
            if self.best.entry(pack(node.marking, node.ideal))[0] != index:
                continue
            self.floor, self.current, self.current_tie = self.queue.key, index, self.queue.tie
            if not self.beam:
                self.problem.proven = max(self.problem.proven, self.floor)
            self.ideals.expand(node.ideal)
            finished: cython.bint = self.ideals.begin.data[node.ideal] == self.ideals.end.data[node.ideal]
            if finished and self.problem.accepts(self.stubborn.markings, node.marking):
                return self._path(index)
            if finished and self.problem.net.can_finish is not None:
                continue
            if node.weight & MAX_SILENT:
                raise too_many_silent_moves()
            if self.beam:
                self.expanded.data[self.ideals.done(node.ideal)] += 1
                if self.expanded.data[self.ideals.done(node.ideal)] > self.beam * (1 + 3 * finished):
                    continue
            revised = node.weight + self.bound.reconsider(node.marking, node.ideal)
            if revised > self.floor:
                self.queue.push(revised, self.queue.tie, index)
            else:
                self._expand(index)
        raise Unreachable

    @cython.cfunc
    def _expand(self, index: i64) -> cython.void:
        """Work towards the event that ends first, which every completion has to log or synchronise.

        Other events can wait to be logged until it is their turn. Of the enabled events of one activity, the
        one that ends first can always be the one to synchronise. A model move can wait for the first event
        unless that takes one of its tokens, and the state before it has then taken the event already.
        """
        node = self.nodes[index]
        net, activities = self.problem.net, self.problem.trace.activity.data
        begin, end = self.ideals.begin.data[node.ideal], self.ideals.end.data[node.ideal]
        activity: i64 = activities[self.ideals.event.data[begin]] if begin < end else -1
        latest: i64 = node.transition if node.event < 0 else -1
        if begin < end and latest < 0:
            event = self.ideals.event.data[begin]
            weight = node.weight + self.problem.trace.weight.data[event]
            self._reach(index, -1, event, node.marking, self.ideals.target.data[begin], weight)
        at = self.stubborn.find(node.marking, activity)
        steps = self.stubborn.steps.data
        for i in range(at + 1, steps[at], 2):
            t, marking = steps[i], steps[i + 1]
            self._reach(index, t, -1, marking, node.ideal, node.weight + net.weight.data[t])
            for step in range(begin, end):
                event = self.ideals.event.data[step]
                if activities[event] == net.label.data[t]:
                    if step == begin and latest >= 0 and not _feeds(net, latest, t):
                        break
                    self._reach(
                        index, t, event, marking, self.ideals.target.data[step], node.weight + net.hidden.data[t]
                    )
                    break
        self.visited += 1
        tokens = self.stubborn.markings.rows.length(node.marking)
        self.problem.budget.spend(self.expansion_work + (steps[at] - at) // 2 * (SUCCESSOR_WORK + TOKEN_WORK * tokens))

    @cython.cfunc
    def _reach(self, parent: i64, t: i64, event: i64, marking: i64, ideal: i64, weight: i64) -> cython.void:
        blame: i64 = 0
        if self.settles and parent >= 0:
            net, blame = self.problem.net, self.nodes[parent].blame
            if t < 0:
                blame += net.log_blame.data[self.problem.trace.activity.data[event]]
            elif event < 0:
                blame += net.blame.data[t]
        best = self.best.entry(pack(marking, ideal))
        if best[0] >= 0:
            known = self.nodes + best[0]
            if known.weight < weight or (known.weight == weight and known.blame <= blame):
                return
        remaining = self.bound.estimate(marking, ideal)
        if weight + remaining >= self.ceiling or self.stubborn.markings.rows.length(marking) > self.most_tokens:
            return
        self.storage.reserve((self.queued + 1) * cython.sizeof(Node) // 8)
        index = best[0] = self.queued
        self.queued += 1
        self.nodes = cython.cast(cython.pointer[Node], self.storage.data)
        strays: i64 = self.nodes[parent].strays + self.bound.strays(t, event) if parent >= 0 else 0
        self.nodes[index] = Node(weight, blame, marking, ideal, parent, strays, t, event)
        tie: i64 = ((blame if self.settles else strays) << 20) - self.ideals.done(ideal)
        self.queue.push(max(self.floor, weight + remaining), tie, index)

    @cython.cfunc
    def _path(self, index: i64) -> list[Any]:
        moves = Vector()
        while index > 0:
            moves.push(self.nodes[index].transition)
            moves.push(self.nodes[index].event)
            index = self.nodes[index].parent
        return self.problem.run(moves)


@cython.cfunc
@cython.exceptval(check=False)
def _feeds(net: FlatNet, giver: i64, taker: i64) -> cython.bint:
    for i in range(net.gives.at[giver], net.gives.at[giver + 1], 2):
        for j in range(net.needs.at[taker], net.needs.at[taker + 1], 2):
            if net.gives.key(i) == net.needs.key(j):
                return True
    return False
