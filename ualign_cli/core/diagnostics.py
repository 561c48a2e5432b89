"""From an engine's run to the alignment order, its two halves and their differences (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.core.buffers import Vector
from cython.cimports.ualign_cli.core.causality import Causality

from ualign_cli.core.alignment import Alignment, Deviations, Move, Run
from ualign_cli.core.antichains import covering_ranges
from ualign_cli.core.net import PetriNet
from ualign_cli.core.ptrace import PTrace


@cython.final
@cython.cclass
class Diagnoser:
    """Builds the alignments of one net. The result depends on the run's causal order, not on its sequence."""

    keep_silent: cython.bint
    causality: Causality
    sync_moves: list[Any]
    model_moves: list[Any]
    log_moves: dict[Any, Any]
    visible: Vector
    # A node is a step of the run or, after those, an event that the run leaves out.
    node_transition: Vector
    node_event: Vector
    node_of_event: Vector
    # The nodes in their final order.
    transition: Vector
    event: Vector
    move_of_event: Vector
    first: Vector
    last: Vector

    def __init__(self, net: PetriNet, keep_silent: bool) -> None:
        self.keep_silent = keep_silent
        self.causality = Causality(net)
        self.sync_moves = [Move("sync", t.label, t.id) for t in net.transitions]
        self.model_moves = [
            Move("silent" if t.label is None else "model", t.label, t.id) for t in net.transitions
        ]
        self.log_moves = {}
        self.visible = Vector()
        for t in net.transitions:
            self.visible.push(t.label is not None)
        self.node_transition, self.node_event, self.node_of_event = Vector(), Vector(), Vector()
        self.transition, self.event, self.move_of_event = Vector(), Vector(), Vector()
        self.first, self.last = Vector(), Vector()

    def diagnose(self, trace: PTrace, run: Run) -> Alignment:
        """The alignment in which `run` is the model's side and every other event is a log move."""
        self._load(trace, run)
        self.causality.replay(self.node_transition)
        self._sort()
        self.causality.replay(self.transition)
        counted, run_order, model_order = Vector(), Vector(), Vector()
        for i in range(self.transition.size):
            counted.push(self.transition.data[i] >= 0)
        self.causality.covering(counted, run_order)
        for i in range(self.transition.size):
            if counted.data[i] and not self.keep_silent:
                counted.data[i] = self.visible.data[self.transition.data[i]]
        self.causality.covering(counted, model_order)
        log_order = self._log_order(trace)
        model_only = _without(model_order, log_order)
        deviations = Deviations(
            tuple([i for i in range(counted.size) if self.transition.data[i] < 0]),
            tuple([i for i in range(counted.size) if counted.data[i] and self.event.data[i] < 0]),
            _pairs(_without(log_order, model_order)),
            _pairs(model_only),
            _pairs(self._overlaps(model_only)),
        )
        return Alignment(
            self._moves(trace.activities),
            _pairs(log_order),
            _pairs(model_order),
            _pairs(run_order),
            deviations,
        )

    @property
    def events(self) -> list[int]:
        """For each move of the latest alignment, the index of its event in the p-trace, or -1."""
        return [self.event.data[i] for i in range(self.event.size)]

    @cython.cfunc
    def _load(self, trace: Any, run: Any) -> cython.void:
        self.first.size = self.last.size = self.node_transition.size = self.node_event.size = 0
        for slot in trace.first:
            self.first.push(slot)
        for slot in trace.last:
            self.last.push(slot)
        self.node_of_event.fill(self.first.size, -1)
        event: i64
        for transition, event in run:
            if event >= 0:
                if self.node_of_event.data[event] >= 0:
                    raise AssertionError("an engine used one event twice")
                self.node_of_event.data[event] = self.node_event.size
            self.node_transition.push(transition)
            self.node_event.push(event)
        for event in range(self.first.size):
            if self.node_of_event.data[event] < 0:
                self.node_of_event.data[event] = self.node_event.size
                self.node_transition.push(-1)
                self.node_event.push(event)

    @cython.cfunc
    def _sort(self) -> cython.void:
        """Order the nodes topologically: events as early, and model moves as late, as both orders allow.

        This is a depth-first walk that places a node once its predecessors are placed. An event waits for
        every event that ends before it starts; `settled` counts the leading ones of those that are placed.
        """
        count = self.node_event.size
        by_end, rest, placed, stack = Vector(), Vector(), Vector(), Vector()
        for event in range(self.first.size):
            by_end.push(self.last.data[event] << 32 | event)
        by_end.sort()
        for node in range(count):
            if self.node_event.data[node] < 0:
                rest.push(self.node_transition.data[node] << 32 | node)
        rest.sort()
        placed.fill(count, 0)
        self.transition.size = self.event.size = 0
        self.move_of_event.fill(self.first.size, -1)
        settled: i64 = 0
        for i in range(count):
            is_event: cython.bint = i < by_end.size
            stack.push(self.node_of_event.data[i] if is_event else _low(rest.data[i - by_end.size]))
            while stack.size:
                node = stack.data[stack.size - 1]
                event = self.node_event.data[node]
                while settled < by_end.size and self.move_of_event.data[_low(by_end.data[settled])] >= 0:
                    settled += 1
                if placed.data[node]:
                    stack.size -= 1
                elif stack.size > count:
                    raise AssertionError("an engine returned a run that contradicts the p-trace")
                elif event >= 0 and by_end.data[settled] >> 32 < self.first.data[event]:
                    stack.push(self.node_of_event.data[_low(by_end.data[settled])])
                elif not self._push_cause(node, placed, stack):
                    placed.data[node] = 1
                    if event >= 0:
                        self.move_of_event.data[event] = self.event.size
                    self.transition.push(self.node_transition.data[node])
                    self.event.push(event)

    @cython.cfunc
    def _push_cause(self, node: i64, placed: Vector, stack: Vector) -> cython.bint:
        for i in range(self.causality.at.data[node], self.causality.at.data[node + 1]):
            if not placed.data[self.causality.causes.data[i]]:
                stack.push(self.causality.causes.data[i])
                return True
        return False

    @cython.cfunc
    def _log_order(self, trace: Any) -> Vector:
        pairs = Vector()
        event: i64 = 0
        begin: i64
        end: i64
        for begin, end in covering_ranges(trace.first, trace.last):
            for later in range(begin, end):
                pairs.push(self.move_of_event.data[event] << 32 | self.move_of_event.data[later])
            event += 1
        pairs.sort()
        return pairs

    @cython.cfunc
    def _overlaps(self, dependencies: Vector) -> Vector:
        pairs = Vector()
        for i in range(dependencies.size):
            a = self.event.data[dependencies.data[i] >> 32]
            b = self.event.data[_low(dependencies.data[i])]
            if a >= 0 and b >= 0 and self.last.data[a] >= self.first.data[b]:
                pairs.push(dependencies.data[i])
        return pairs

    @cython.cfunc
    def _moves(self, activities: tuple[Any, ...]) -> Any:
        moves = []
        for i in range(self.event.size):
            t, event = self.transition.data[i], self.event.data[i]
            if t >= 0:
                moves.append(self.sync_moves[t] if event >= 0 else self.model_moves[t])
            else:
                activity = activities[event]
                if activity not in self.log_moves:
                    self.log_moves[activity] = Move("log", activity, None)
                moves.append(self.log_moves[activity])
        return tuple(moves)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _low(pair: i64) -> i64:
    return cython.cast(cython.uint, pair)


@cython.cfunc
def _without(pairs: Vector, others: Vector) -> Vector:
    """The difference of two sorted vectors."""
    left = Vector()
    j: i64 = 0
    for i in range(pairs.size):
        while j < others.size and others.data[j] < pairs.data[i]:
            j += 1
        if j == others.size or others.data[j] != pairs.data[i]:
            left.push(pairs.data[i])
    return left


@cython.cfunc
def _pairs(packed: Vector) -> Any:
    return tuple([(packed.data[i] >> 32, _low(packed.data[i])) for i in range(packed.size)])
