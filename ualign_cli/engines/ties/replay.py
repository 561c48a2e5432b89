"""A run of cost 0 in which no work overlaps that the model wants in turn (compiled).

It is a replay in which each token carries a stamp: the first slot after the ends of the events that caused it.
An event may take only tokens whose stamp is not after its start. A stamp that no later event starts before is
forgotten, so few states differ by their stamps alone.

In such a run the causal order lies within the p-trace, so on a 1-safe net it can fire the events in any one
order of the p-trace, and stubborn sets keep its causal order. Where a place holds several tokens, the sequence
decides which one is taken, and only the `exhaustive` search tries them all.
"""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.astar.stubborn import StubbornSets
from cython.cimports.ualign_cli.engines.flat.markings import Markings
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.positions import Ideals
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.native.buffers import Heap, Interner, Vector

from ualign_cli.core.alignment import Run

# Tokens of one stamp on a place. A state's row is its marking, its ideal, and then these, oldest first by place.
Batch: Any = cython.struct(place=i64, stamp=i64, count=i64)
Node: Any = cython.struct(silent=i64, blame=i64, parent=i64, transition=i64, event=i64)
MARKING = cython.declare(i64, 0)
IDEAL = cython.declare(i64, 1)
BATCHES = cython.declare(i64, 2)
WIDTH = cython.declare(i64, 3)
STEP_WORK = cython.declare(i64, 120)


@cython.final
@cython.cclass
class Replay:
    """Dijkstra's algorithm on the silent moves, and then on the blame of the moves that cost nothing."""

    net: FlatNet
    problem: Problem
    stubborn: StubbornSets
    markings: Markings
    ideals: Ideals
    exhaustive: cython.bint
    states: Interner
    storage: Vector
    nodes: cython.pointer[Node]
    queue: Heap
    current: Vector
    left: Vector
    row: Vector

    def __init__(self, net: FlatNet) -> None:
        self.net, self.stubborn, self.ideals = net, StubbornSets(net), Ideals(True)
        self.markings = self.stubborn.markings
        self.states, self.storage, self.queue = Interner(), Vector(), Heap()
        self.current, self.left, self.row = Vector(), Vector(), Vector()

    def __len__(self) -> int:
        return len(self.stubborn) + self.states.count

    def search(self, problem: Problem, exhaustive: bool) -> Run | bool:
        """The run with the fewest silent moves, or False where there is none."""
        self.problem, self.exhaustive = problem, exhaustive
        self.ideals.load(problem.trace, problem.trace.events, problem.budget)
        self.states.clear()
        self.queue.size = 0
        self.row.fill(BATCHES, 0)
        self.row.data[MARKING] = self.markings.initial
        for place, count in self.net.source.initial:
            self._append(place, 0, count)
        self._offer(Node(0, 0, -1, -1, -1))
        while self.queue.size:
            state = self.queue.pop()
            if self.queue.key != self.nodes[state].silent or self.queue.tie != self.nodes[state].blame:
                continue
            self.current.fill(self.states.length(state), 0)
            for i in range(self.current.size):
                self.current.data[i] = self.states.row(state)[i]
            ideal = self.current.data[IDEAL]
            self.ideals.expand(ideal)
            begin, end = self.ideals.begin.data[ideal], self.ideals.end.data[ideal]
            if begin == end and problem.accepts(self.markings, self.current.data[MARKING]):
                return self._path(state)
            if begin < end or self.net.can_finish is None:
                self._expand(state, begin, end if exhaustive else min(end, begin + 1))
        return False

    @cython.cfunc
    def _expand(self, state: i64, begin: i64, end: i64) -> cython.void:
        marking, trace = self.current.data[MARKING], self.problem.trace
        for step in range(begin, end):
            if not trace.weight.data[self.ideals.event.data[step]]:
                self._move(state, -1, marking, step)
        if self.exhaustive:
            self.markings.open(marking)
            self.problem.budget.spend(4 * self.net.transitions)
            for t in range(self.net.transitions):
                if self.markings.lacking(t) < 0:
                    self._try(state, t, self.markings.fire(marking, t), begin, end)
            return
        at = self.stubborn.find(marking, trace.activity.data[self.ideals.event.data[begin]] if begin < end else -1)
        for i in range(at + 1, self.stubborn.steps.data[at], 2):
            self._try(state, self.stubborn.steps.data[i], self.stubborn.steps.data[i + 1], begin, end)

    @cython.cfunc
    def _try(self, state: i64, t: i64, marking: i64, begin: i64, end: i64) -> cython.void:
        if self.net.weight.data[t] <= 1:
            self._move(state, t, marking, -1)
        for step in range(begin, end):
            if self.problem.trace.activity.data[self.ideals.event.data[step]] == self.net.label.data[t]:
                self._move(state, t, marking, step)

    @cython.cfunc
    def _move(self, state: i64, t: i64, marking: i64, step: i64) -> cython.void:
        """Offer the state after a transition, a step of the trace, or both."""
        trace, node = self.problem.trace, self.nodes[state]
        event: i64 = self.ideals.event.data[step] if step >= 0 else -1
        ideal: i64 = self.ideals.target.data[step] if step >= 0 else self.current.data[IDEAL]
        self.problem.budget.spend(STEP_WORK + 4 * self.current.size)
        stamp = self._take(t)
        if t < 0:
            node.blame += self.net.log_blame.data[trace.activity.data[event]]
        elif event >= 0:
            if stamp > trace.first.data[event]:
                return
            stamp = trace.last.data[event] + 1
        elif self.net.label.data[t] >= 0:
            stamp = 0  # only work that directly follows other work can overlap it
            node.blame += self.net.blame.data[t]
        else:
            node.silent += 1
        self.row.fill(BATCHES, 0)
        self.row.data[MARKING], self.row.data[IDEAL] = marking, ideal
        self._give(t, stamp, self.ideals.reach.data[self.ideals.rows.row(ideal)[0]])
        self._offer(Node(node.silent, node.blame, state, t, event))

    @cython.cfunc
    def _take(self, t: i64) -> i64:
        """Put in `left` how many tokens of each batch the transition leaves, and return the latest stamp taken."""
        batches, needs = cython.cast(cython.pointer[Batch], self.current.data + BATCHES), self.net.needs
        self.left.size = 0
        for i in range((self.current.size - BATCHES) // WIDTH):
            self.left.push(batches[i].count)
        stamp: i64 = 0
        i = 0
        for arc in range(needs.at[t] if t >= 0 else 0, needs.at[t + 1], 2):
            wanted = needs.value(arc)
            while wanted:
                if batches[i].place == needs.key(arc):
                    taken: i64 = min(wanted, self.left.data[i])
                    self.left.data[i] -= taken
                    wanted -= taken
                    stamp = max(stamp, batches[i].stamp)
                i += 1
        return stamp

    @cython.cfunc
    def _give(self, t: i64, stamp: i64, now: i64) -> cython.void:
        """Append to `row` the batches that are left and the transition's own, forgetting stamps up to `now`."""
        batches, gives = cython.cast(cython.pointer[Batch], self.current.data + BATCHES), self.net.gives
        arc: i64 = gives.at[t] if t >= 0 else 0
        i: i64 = 0
        while i < self.left.size or arc < gives.at[t + 1]:
            if i < self.left.size and (arc == gives.at[t + 1] or batches[i].place <= gives.key(arc)):
                self._append(batches[i].place, batches[i].stamp if batches[i].stamp > now else 0, self.left.data[i])
                i += 1
            else:
                self._append(gives.key(arc), stamp if stamp > now else 0, gives.value(arc))
                arc += 2

    @cython.cfunc
    def _append(self, place: i64, stamp: i64, count: i64) -> cython.void:
        if self.row.size > BATCHES:
            last = cython.cast(cython.pointer[Batch], self.row.data + self.row.size - WIDTH)
            if last.place == place and last.stamp == stamp:
                last.count += count
                return
        if count:
            self.row.push(place)
            self.row.push(stamp)
            self.row.push(count)

    @cython.cfunc
    def _offer(self, node: Node) -> cython.void:
        known = self.states.count
        state = self.states.number(self.row)
        self.storage.reserve(self.states.count * cython.sizeof(Node) // 8)
        self.nodes = cython.cast(cython.pointer[Node], self.storage.data)
        old = self.nodes + state
        if state == known or node.silent < old.silent or (node.silent == old.silent and node.blame < old.blame):
            self.nodes[state] = node
            self.queue.push(node.silent, node.blame, state)

    @cython.cfunc
    def _path(self, state: i64) -> list[Any]:
        moves = Vector()
        while state > 0:
            moves.push(self.nodes[state].transition)
            moves.push(self.nodes[state].event)
            state = self.nodes[state].parent
        return self.problem.run(moves)
