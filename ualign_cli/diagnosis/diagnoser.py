"""From an engine's run to the alignment order, its two halves and their differences (compiled)."""

from typing import Any, NamedTuple

import cython
import orjson
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.diagnosis.causality import Causality
from cython.cimports.ualign_cli.diagnosis.findings import Role, find
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack
from cython.cimports.ualign_cli.native.json_buffer import JsonBuffer

from ualign_cli.core.alignment import Move, Run
from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.result import Tally, told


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
    sync_moves: list[Any]
    model_moves: list[Any]
    log_moves: dict[Any, Any]
    labels: list[Any]
    model_costs: list[Any]
    costs: Any
    cost: i64
    roles: Vector
    json: JsonBuffer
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

    def __init__(self, net: PetriNet, keep_silent: bool, costs: Costs) -> None:
        self.costs, self.roles = costs, Vector()
        self.model_costs = [0 if t.label is None else costs.model_move(t.label) for t in net.transitions]
        self.keep_silent = keep_silent
        self.causality = Causality(net)
        self.json = JsonBuffer()
        self.labels = [t.label for t in net.transitions]
        self.sync_moves = [_encoded(Move("sync", t.label, t.id)) for t in net.transitions]
        self.model_moves = [_encoded(Move.of_model(t)) for t in net.transitions]
        self.log_moves = {}
        self.node_transition, self.node_event, self.node_of_event = Vector(), Vector(), Vector()
        self.transition, self.event, self.move_of_event = Vector(), Vector(), Vector()
        self.first, self.last = Vector(), Vector()

    def diagnose(self, trace: PTrace, run: Run) -> Diagnosis:
        """The alignment in which `run` is the model's side and every other event is a log move."""
        self._load(trace, run)
        self.causality.replay(self.node_transition)
        self._sort()
        self.causality.replay(self.transition)
        counted, run_order, model_order = Vector(), Vector(), Vector()
        log_only, model_only = Vector(), Vector()
        for i in range(self.transition.size):
            counted.push(self.transition.data[i] >= 0)
        self.causality.covering(counted, run_order)
        for i in range(self.transition.size):
            if not counted.data[i]:
                log_only.push(i)
            elif not self.keep_silent and self.labels[self.transition.data[i]] is None:
                counted.data[i] = False
            elif self.event.data[i] < 0:
                model_only.push(i)
        self.causality.covering(counted, model_order)
        log_order = self._log_order()
        missing, undesired = _without(log_order, model_order), _without(model_order, log_order)
        overlaps = self._overlaps(undesired)

        json = self.json
        json.size = 0
        activities, sync, log, model = self._write_moves(trace.activities)
        json.pairs(b',"log_order":[', log_order)
        json.pairs(b',"model_order":[', model_order)
        json.pairs(b',"run_order":[', run_order)
        json.numbers(b',"deviations":{"log_only_events":[', log_only)
        json.numbers(b',"model_only_events":[', model_only)
        json.pairs(b',"log_only_dependencies":[', missing)
        json.pairs(b',"model_only_dependencies":[', undesired)
        json.pairs(b',"overlaps":[', overlaps)
        findings = find(self.roles, activities, log_order, model_order, overlaps)
        json.text(b'},"findings":%b}' % orjson.dumps(findings))
        event, last_event = self.event.data, self.event.size - 1
        while last_event >= 0 and event[last_event] < 0:
            last_event -= 1
        overlapping = [
            (event[high_half(overlaps.data[i])], event[low_half(overlaps.data[i])]) for i in range(overlaps.size)
        ]
        tally = Tally(
            sync,
            log,
            model,
            missing.size + undesired.size,
            overlaps.size,
            told(findings, last_event),
            tuple(overlapping),
        )
        logged = [event[log_only.data[i]] for i in range(log_only.size)]
        return Diagnosis(json.take(), self.cost, tally, logged, run)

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
            by_end.push(pack(self.last.data[event], event))
        by_end.sort()
        for node in range(count):
            if self.node_event.data[node] < 0:
                rest.push(pack(self.node_transition.data[node], node))
        rest.sort()
        placed.fill(count, 0)
        self.transition.size = self.event.size = 0
        self.move_of_event.fill(self.first.size, -1)
        settled: i64 = 0
        for i in range(count):
            is_event: cython.bint = i < by_end.size
            stack.push(self.node_of_event.data[i] if is_event else low_half(rest.data[i - by_end.size]))
            while stack.size:
                node = stack.data[stack.size - 1]
                event = self.node_event.data[node]
                while settled < by_end.size and self.move_of_event.data[low_half(by_end.data[settled])] >= 0:
                    settled += 1
                if placed.data[node]:
                    stack.size -= 1
                elif stack.size > count:
                    raise Contradiction
                elif event >= 0 and high_half(by_end.data[settled]) < self.first.data[event]:
                    stack.push(self.node_of_event.data[low_half(by_end.data[settled])])
                elif not self._push_cause(node, placed, stack):
                    placed.data[node] = 1
                    if event >= 0:
                        self.move_of_event.data[event] = self.event.size
                    self.transition.push(self.node_transition.data[node])
                    self.event.push(event)

    @cython.cfunc
    def _push_cause(self, node: i64, placed: Vector, stack: Vector) -> cython.bint:
        if self.causality.is_shared and node and self.node_transition.data[node] >= 0 and not placed.data[node - 1]:
            stack.push(node - 1)
            return True
        for i in range(self.causality.at.data[node], self.causality.at.data[node + 1]):
            if not placed.data[self.causality.causes.data[i]]:
                stack.push(self.causality.causes.data[i])
                return True
        return False

    @cython.cfunc
    def _log_order(self) -> Vector:
        """An event directly precedes those that start after its end, but not after the earliest end among them.

        Events are sorted by their first slot, so those are consecutive.
        """
        count, pairs = self.first.size, Vector()
        starting, earliest_end = Vector(), Vector()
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
        return pairs

    @cython.cfunc
    def _overlaps(self, dependencies: Vector) -> Vector:
        pairs = Vector()
        for i in range(dependencies.size):
            a = self.event.data[high_half(dependencies.data[i])]
            b = self.event.data[low_half(dependencies.data[i])]
            if a >= 0 and b >= 0 and self.last.data[a] >= self.first.data[b]:
                pairs.push(dependencies.data[i])
        return pairs

    @cython.cfunc
    def _write_moves(self, activities: tuple[Any, ...]) -> Any:
        """Sets `roles` and `cost`. Returns the activities of all moves, and of the sync, log and model ones."""
        named, sync, log, model = [], [], [], []
        self.json.text(b'{"moves":[')
        self.roles.fill(self.event.size, Role.NEUTRAL)
        self.cost = 0
        cost: i64
        for i in range(self.event.size):
            t, event = self.transition.data[i], self.event.data[i]
            named.append(activity := activities[event] if t < 0 else self.labels[t])
            if t < 0:
                log.append(activity)
                if activity not in self.log_moves:
                    self.log_moves[activity] = _encoded(Move("log", activity, None)), self.costs.log_move(activity)
                text, cost = self.log_moves[activity]
            elif event >= 0:
                sync.append(activity)
                text, cost, self.roles.data[i] = self.sync_moves[t], 0, Role.SYNC
            else:
                if activity is not None:
                    model.append(activity)
                text, cost = self.model_moves[t], self.model_costs[t]
            self.json.text(text)
            if cost:
                self.cost += cost
                self.roles.data[i] = Role.LOG if t < 0 else Role.MODEL
        self.json.end_list()
        return named, tuple(sync), tuple(log), tuple(model)


def _encoded(move: Move) -> bytes:
    return orjson.dumps(move) + b","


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
