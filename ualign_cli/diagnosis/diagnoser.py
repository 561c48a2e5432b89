"""From an engine's run to the alignment order, its two halves and their differences (compiled)."""

from typing import Any, NamedTuple

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.diagnosis.causality import Causality
from cython.cimports.ualign_cli.diagnosis.encoder import Encoder
from cython.cimports.ualign_cli.diagnosis.findings import Finder
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.alignment import Run
from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Tally

_named = cython.declare(object, tuple.__new__)  # makes a named tuple without a call into Python


class Contradiction(AssertionError):
    """The run's causal order and the p-trace have no sequence in common."""


class Diagnosis(NamedTuple):
    """An `Alignment` as JSON, its cost and tally, and the events of its log moves."""

    encoded: bytes
    cost: int
    tally: Tally
    logged: list[int]
    run: Run


@cython.final
@cython.cclass
class Diagnoser:
    """Builds the alignments of one net. The result depends on the run's causal order, not on its sequence.

    Only where a place holds several tokens is the sequence kept, since it decides which of them is taken.
    """

    keep_silent: cython.bint
    causality: Causality
    encoder: Encoder
    finder: Finder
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
    # Of those: the ones that an order takes in, and those on one side only.
    counted: Vector
    log_only: Vector
    model_only: Vector
    # Sorted pairs of them.
    log_order: Vector
    model_order: Vector
    run_order: Vector
    missing: Vector
    undesired: Vector
    overlaps: Vector
    # For any step's own use.
    by_end: Vector
    placed: Vector
    stack: Vector
    rest: Vector

    def __init__(self, net: PetriNet, keep_silent: bool, costs: Costs) -> None:
        self.keep_silent, self.causality, self.encoder = keep_silent, Causality(net), Encoder(net, costs)
        self.node_transition, self.node_event, self.node_of_event = Vector(), Vector(), Vector()
        self.transition, self.event, self.move_of_event = Vector(), Vector(), Vector()
        self.first, self.last = Vector(), Vector()
        self.counted, self.log_only, self.model_only = Vector(), Vector(), Vector()
        self.log_order, self.model_order, self.run_order = Vector(), Vector(), Vector()
        self.missing, self.undesired, self.overlaps = Vector(), Vector(), Vector()
        self.by_end, self.placed, self.stack, self.rest = Vector(), Vector(), Vector(), Vector()
        self.finder = Finder(self.encoder.roles, self.encoder.activities, self.log_order, self.model_order)

    def count_overlaps(self, trace: PTrace, run: Run) -> int:
        """As many as `diagnose` would find."""
        self._order(trace, run)
        return self.overlaps.size

    def diagnose(self, trace: PTrace, run: Run) -> Diagnosis:
        """The alignment in which `run` is the model's side and every other event is a log move."""
        self._order(trace, run)
        for i in range(self.transition.size):
            self.counted.data[i] = self.transition.data[i] >= 0
        self.causality.covering(self.counted, self.run_order)
        json, overlaps, event = self.encoder.json, self.overlaps, self.event.data
        sync, log, model = self.encoder.moves(self.transition, self.event, trace.activities)
        json.pairs(b',"log_order":[', self.log_order)
        json.pairs(b',"model_order":[', self.model_order)
        json.pairs(b',"run_order":[', self.run_order)
        json.numbers(b',"deviations":{"log_only_events":[', self.log_only)
        json.numbers(b',"model_only_events":[', self.model_only)
        json.pairs(b',"log_only_dependencies":[', _without(self.log_order, self.model_order, self.missing))
        json.pairs(b',"model_only_dependencies":[', self.undesired)
        json.pairs(b',"overlaps":[', overlaps)
        json.text(b"}")
        last_event = self.event.size - 1
        while last_event >= 0 and event[last_event] < 0:
            last_event -= 1
        count = self.finder.find(overlaps)
        told = self.encoder.findings(self.finder.found, count, last_event)
        json.text(b"}")
        overlapping = [
            (event[high_half(overlaps.data[i])], event[low_half(overlaps.data[i])]) for i in range(overlaps.size)
        ]
        dependencies = self.missing.size + self.undesired.size
        tally = _named(Tally, (sync, log, model, dependencies, overlaps.size, told, tuple(overlapping)))
        logged = [event[self.log_only.data[i]] for i in range(self.log_only.size)]
        return _named(Diagnosis, (json.take(), self.encoder.cost, tally, logged, run))

    @cython.cfunc
    def _order(self, trace: Any, run: Any) -> cython.void:
        """Sort the moves, and compare the model's order with the log's."""
        self._load(trace.first, trace.last, run)
        self.causality.replay(self.node_transition)
        self._sort()
        self.causality.replay(self.transition)
        self.counted.fill(self.transition.size, False)
        self.log_only.size = self.model_only.size = self.overlaps.size = 0
        for i in range(self.transition.size):
            if self.transition.data[i] < 0:
                self.log_only.push(i)
            elif self.keep_silent or self.encoder.label.data[self.transition.data[i]] >= 0:
                self.counted.data[i] = True
                if self.event.data[i] < 0:
                    self.model_only.push(i)
        self.causality.covering(self.counted, self.model_order)
        self._order_log()
        undesired = _without(self.model_order, self.log_order, self.undesired)
        for i in range(undesired.size):
            a, b = self.event.data[high_half(undesired.data[i])], self.event.data[low_half(undesired.data[i])]
            if a >= 0 and b >= 0 and self.last.data[a] >= self.first.data[b]:
                self.overlaps.push(undesired.data[i])

    @cython.cfunc
    def _load(self, first: tuple[Any, ...], last: tuple[Any, ...], run: list[Any]) -> cython.void:
        self.first.size = self.last.size = self.node_transition.size = self.node_event.size = 0
        for slot in first:
            self.first.push(slot)
        for slot in last:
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
        """Order the nodes topologically: events as early, and model moves as late, as both orders allow."""
        self.by_end.size = self.rest.size = self.stack.size = self.transition.size = self.event.size = 0
        for event in range(self.first.size):
            self.by_end.push(pack(self.last.data[event], event))
        self.by_end.sort()
        self.placed.fill(self.node_event.size, 0)
        self.move_of_event.fill(self.first.size, -1)
        settled: i64 = 0
        for event in range(self.first.size):
            settled = self._place(self.node_of_event.data[event], settled)
        for node in range(self.node_event.size):
            if not self.placed.data[node]:
                self.rest.push(pack(self.node_transition.data[node], node))
        self.rest.sort()
        for i in range(self.rest.size):
            self._place(low_half(self.rest.data[i]), settled)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _place(self, wanted: i64, settled: i64) -> i64:
        """A depth-first walk that places a node once its predecessors are placed.

        An event waits for every event that ends before it starts. `settled` counts the leading ones of those that
        are placed, and its new value is returned.
        """
        stack, placed, by_end = self.stack, self.placed.data, self.by_end.data
        stack.push(wanted)
        while stack.size:
            node = stack.data[stack.size - 1]
            event = self.node_event.data[node]
            if placed[node]:
                stack.size -= 1
            elif stack.size > self.placed.size:
                raise Contradiction
            elif event >= 0 and high_half(by_end[settled]) < self.first.data[event]:
                stack.push(self.node_of_event.data[low_half(by_end[settled])])
            elif (cause := self._waiting_cause(node)) >= 0:
                stack.push(cause)
            else:
                placed[node] = True
                stack.size -= 1
                if event >= 0:
                    self.move_of_event.data[event] = self.event.size
                    while settled < self.by_end.size and self.move_of_event.data[low_half(by_end[settled])] >= 0:
                        settled += 1
                self.transition.push(self.node_transition.data[node])
                self.event.push(event)
        return settled

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _waiting_cause(self, node: i64) -> i64:
        """A cause of the node that has no place yet, or -1."""
        placed, at, causes = self.placed.data, self.causality.at.data, self.causality.causes.data
        if self.causality.is_shared and node and self.node_transition.data[node] >= 0 and not placed[node - 1]:
            return node - 1
        for i in range(at[node], at[node + 1]):
            if not placed[causes[i]]:
                return causes[i]
        return -1

    @cython.cfunc
    def _order_log(self) -> cython.void:
        """An event directly precedes those that start after its end, but not after the earliest end among them.

        Events are sorted by their first slot, so those are consecutive.
        """
        count, pairs, starting, earliest_end = self.first.size, self.log_order, self.placed, self.rest
        pairs.size = 0
        starting.fill(count + 2, count)  # by slot: the first event that starts there
        earliest_end.fill(count + 1, count)  # by event: the least last slot from it on
        for event in range(count - 1, -1, -1):
            starting.data[self.first.data[event]] = event
            earliest_end.data[event] = min(self.last.data[event], earliest_end.data[event + 1])
        for event in range(count):
            begin = starting.data[self.last.data[event] + 1]
            for later in range(begin, starting.data[earliest_end.data[begin] + 1]):
                pairs.push(pack(self.move_of_event.data[event], self.move_of_event.data[later]))
        pairs.sort()


@cython.cfunc
def _without(pairs: Vector, others: Vector, left: Vector) -> Vector:
    """The difference of two sorted vectors, in `left`."""
    left.size = 0
    j: i64 = 0
    for i in range(pairs.size):
        while j < others.size and others.data[j] < pairs.data[i]:
            j += 1
        if j == others.size or others.data[j] != pairs.data[i]:
            left.push(pairs.data[i])
    return left
