"""From an engine's run to the alignment order, its two halves and their differences (compiled)."""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.core.orders import subtract
from cython.cimports.ualign_cli.core.teller import Teller
from cython.cimports.ualign_cli.diagnosis.causality import Causality
from cython.cimports.ualign_cli.diagnosis.encoder import Encoder
from cython.cimports.ualign_cli.diagnosis.findings import Finder
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack

from ualign_cli.core.alignment import Run
from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.core.ptrace import PTrace
from ualign_cli.core.record import FindingRecord
from ualign_cli.core.result import Tally
from ualign_cli.core.statement import Statement


class Contradiction(AssertionError):
    """The run's causal order and the p-trace have no sequence in common."""


@cython.final
@cython.cclass
class Diagnosis:
    """An alignment whose findings are still to come. Only the `Diagnoser` makes one."""

    run = cython.declare(list, visibility="readonly")
    cost = cython.declare(i64, visibility="readonly")
    opening = cython.declare(bytes, visibility="readonly")  # its JSON up to the findings
    logged = cython.declare(list, visibility="readonly")  # the events of its log moves
    # As a `Tally` has them.
    sync = cython.declare(tuple, visibility="readonly")
    log = cython.declare(tuple, visibility="readonly")
    model = cython.declare(tuple, visibility="readonly")
    dependencies = cython.declare(i64, visibility="readonly")
    overlapping = cython.declare(tuple, visibility="readonly")

    def tally(self, statements: tuple[Statement, ...]) -> Tally:
        overlaps = len(self.overlapping)
        return Tally(self.sync, self.log, self.model, self.dependencies, overlaps, statements, self.overlapping)


@cython.final
@cython.cclass
class Overlap:
    """Two synchronous moves, of which the earlier directly causes the later, and whose events are concurrent."""

    earlier_move = cython.declare(i64, visibility="readonly")
    later_move = cython.declare(i64, visibility="readonly")
    earlier_event = cython.declare(i64, visibility="readonly")
    later_event = cython.declare(i64, visibility="readonly")

    def __init__(self, earlier_move: i64, later_move: i64, earlier_event: i64, later_event: i64) -> None:
        self.earlier_move, self.later_move = earlier_move, later_move
        self.earlier_event, self.later_event = earlier_event, later_event


@cython.final
@cython.cclass
class Diagnoser:
    """Builds the alignments of one net. The result depends on the run's causal order, not on its sequence.

    Only where a place holds several tokens is the sequence kept, since it decides which of them is taken.
    """

    keep_silent = cython.declare(cython.bint, visibility="readonly")
    causality = cython.declare(Causality, visibility="readonly")
    latest: object  # the `Diagnosis` that the vectors below are of, or None
    teller: Teller
    encoder: Encoder
    finder: Finder
    # By event: its first and last slot, its node and its move.
    first: Vector
    last: Vector
    node_of_event: Vector
    move_of_event: Vector
    # By node, which is a step of the run or, after those, an event that the run leaves out.
    node_transition: Vector
    node_event: Vector
    is_placed: Vector
    # By move, which is a node at its place in the final order.
    transition = cython.declare(Vector, visibility="readonly")
    event: Vector
    is_visible: Vector  # whether `model_order` takes it in
    is_in_run: Vector
    event_in_record: Vector  # as `event`, but with twins in turn
    # The moves on one side only.
    log_only: Vector
    model_only: Vector
    # Orders on the moves.
    log_order: Vector
    model_order: Vector
    run_order: Vector
    missing: Vector
    undesired: Vector
    overlaps: Vector
    # For sorting the nodes.
    events_by_end: Vector  # (last slot, event)
    trailing_nodes: Vector  # (transition, node) of those that no event waits for
    stack: Vector
    # For the log's order.
    first_starting_in: Vector  # by slot: an event
    earliest_end_from: Vector  # by event: the least last slot of it and the later ones

    def __init__(self, net: PetriNet, keep_silent: bool, costs: Costs) -> None:
        self.keep_silent = keep_silent
        self.causality = Causality(net)
        self.encoder = Encoder(net, costs)
        self.teller = Teller()
        self.first, self.last, self.node_of_event, self.move_of_event = Vector(), Vector(), Vector(), Vector()
        self.node_transition, self.node_event, self.is_placed = Vector(), Vector(), Vector()
        self.transition, self.event, self.is_visible, self.is_in_run = Vector(), Vector(), Vector(), Vector()
        self.event_in_record = Vector()
        self.log_only, self.model_only = Vector(), Vector()
        self.log_order, self.model_order, self.run_order = Vector(), Vector(), Vector()
        self.missing, self.undesired, self.overlaps = Vector(), Vector(), Vector()
        self.events_by_end, self.trailing_nodes, self.stack = Vector(), Vector(), Vector()
        self.first_starting_in, self.earliest_end_from = Vector(), Vector()
        self.finder = Finder(self.encoder.roles, self.encoder.activities, self.log_order, self.model_order)

    def count_overlaps(self, trace: PTrace, run: Run) -> int:
        """As many as `diagnose` would find."""
        self._order(trace, run)
        return self.overlaps.size

    def diagnose(self, trace: PTrace, run: Run) -> Diagnosis:
        """The alignment in which `run` is the model's side and every other event is a log move."""
        self._order(trace, run)
        self.is_in_run.size = 0
        for move in range(self.transition.size):
            self.is_in_run.push(self.transition.data[move] >= 0)
        self.causality.covering(self.is_in_run, self.run_order)
        subtract(self.log_order, self.model_order, self.missing)
        json = self.encoder.json
        found = Diagnosis()
        found.sync, found.log, found.model = self.encoder.write_moves(self.transition, self.event, trace.activities)
        json.pairs(b',"log_order":[', self.log_order)
        json.pairs(b',"model_order":[', self.model_order)
        json.pairs(b',"run_order":[', self.run_order)
        json.numbers(b',"deviations":{"log_only_events":[', self.log_only)
        json.numbers(b',"model_only_events":[', self.model_only)
        json.pairs(b',"log_only_dependencies":[', self.missing)
        json.pairs(b',"model_only_dependencies":[', self.undesired)
        json.pairs(b',"overlaps":[', self.overlaps)
        json.text(b"}")
        event = self.event.data
        overlaps = self.overlaps.data
        overlapping = [(event[high_half(overlaps[i])], event[low_half(overlaps[i])]) for i in range(self.overlaps.size)]
        found.run = run
        found.cost = self.encoder.cost
        found.opening = json.take()
        found.logged = [event[self.log_only.data[i]] for i in range(self.log_only.size)]
        found.dependencies = self.missing.size + self.undesired.size
        found.overlapping = tuple(overlapping)
        self.latest = found
        return found

    def return_to(self, trace: PTrace, found: Diagnosis) -> None:
        """Make this the alignment that the next three methods are about."""
        if found is not self.latest:
            self.diagnose(trace, found.run)

    def deviations(self) -> list[FindingRecord]:
        """Its findings, but for overlaps."""
        return self.finder.find(self.encoder.names)

    def statements(self, findings: list[FindingRecord]) -> tuple[Statement, ...]:
        if not findings:
            return ()
        encoder = self.encoder
        self.teller.load(encoder.sides, encoder.activities, encoder.names, self.log_order, self.model_order)
        return self.teller.tell(findings)

    def overlapping(self, trace: PTrace) -> list[Overlap]:
        """Twins, which have one activity and the same slots, go in turn, as they do for whoever reads the record."""
        self.event_in_record.clear()
        for move in range(self.event.size):
            self.event_in_record.push(self.event.data[move])
        events = self.event_in_record.data
        activities = trace.activities
        first_twin: i64 = 0
        for event in range(1, self.first.size + 1):
            if (
                event < self.first.size
                and self.first.data[event] == self.first.data[first_twin]
                and self.last.data[event] == self.last.data[first_twin]
                and activities[event] == activities[first_twin]
            ):
                continue
            if event - first_twin > 1:
                moves = sorted([self.move_of_event.data[twin] for twin in range(first_twin, event)])
                for offset, own_move in enumerate(moves):
                    events[cython.cast(i64, own_move)] = first_twin + offset
            first_twin = event
        overlaps = []
        for i in range(self.overlaps.size):
            earlier, later = high_half(self.overlaps.data[i]), low_half(self.overlaps.data[i])
            overlaps.append(Overlap(earlier, later, events[earlier], events[later]))
        return overlaps

    @cython.cfunc
    def _order(self, trace: PTrace, run: Run) -> cython.void:
        """Sort the moves, and compare the model's order with the log's."""
        self.latest = None
        self._load(trace.first, trace.last, run)
        self.causality.replay(self.node_transition)
        self._sort()
        self.causality.replay(self.transition)
        self.is_visible.fill(self.transition.size, False)
        self.log_only.size = self.model_only.size = self.overlaps.size = 0
        for move in range(self.transition.size):
            if self.transition.data[move] < 0:
                self.log_only.push(move)
            elif self.keep_silent or self.encoder.label.data[self.transition.data[move]] >= 0:
                self.is_visible.data[move] = True
                if self.event.data[move] < 0:
                    self.model_only.push(move)
        self.causality.covering(self.is_visible, self.model_order)
        self._order_log()
        subtract(self.model_order, self.log_order, self.undesired)
        for i in range(self.undesired.size):
            earlier = self.event.data[high_half(self.undesired.data[i])]
            later = self.event.data[low_half(self.undesired.data[i])]
            if earlier >= 0 and later >= 0 and self.last.data[earlier] >= self.first.data[later]:
                self.overlaps.push(self.undesired.data[i])

    @cython.cfunc
    def _load(self, first: tuple[int, ...], last: tuple[int, ...], run: list[tuple[int, int]]) -> cython.void:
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
        self.events_by_end.size = self.trailing_nodes.size = self.stack.size = 0
        self.transition.size = self.event.size = 0
        for event in range(self.first.size):
            self.events_by_end.push(pack(self.last.data[event], event))
        self.events_by_end.sort()
        self.is_placed.fill(self.node_event.size, False)
        self.move_of_event.fill(self.first.size, -1)
        settled: i64 = 0
        for event in range(self.first.size):
            settled = self._place(self.node_of_event.data[event], settled)
        for node in range(self.node_event.size):
            if not self.is_placed.data[node]:
                self.trailing_nodes.push(pack(self.node_transition.data[node], node))
        self.trailing_nodes.sort()
        for i in range(self.trailing_nodes.size):
            self._place(low_half(self.trailing_nodes.data[i]), settled)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _place(self, wanted: i64, settled: i64) -> i64:
        """A depth-first walk that places a node once its predecessors are placed.

        An event waits for every event that ends before it starts. `settled` counts the leading ones of
        `events_by_end` that are placed, and its new value is returned.
        """
        stack = self.stack
        by_end = self.events_by_end.data
        stack.push(wanted)
        while stack.size:
            node = stack.data[stack.size - 1]
            event = self.node_event.data[node]
            if self.is_placed.data[node]:
                stack.size -= 1
            elif stack.size > self.is_placed.size:  # so some node waits for itself
                raise Contradiction
            elif event >= 0 and high_half(by_end[settled]) < self.first.data[event]:
                stack.push(self.node_of_event.data[low_half(by_end[settled])])
            elif (cause := self._waiting_cause(node)) >= 0:
                stack.push(cause)
            else:
                self.is_placed.data[node] = True
                stack.size -= 1
                if event >= 0:
                    self.move_of_event.data[event] = self.event.size
                    while settled < self.first.size and self.move_of_event.data[low_half(by_end[settled])] >= 0:
                        settled += 1
                self.transition.push(self.node_transition.data[node])
                self.event.push(event)
        return settled

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _waiting_cause(self, node: i64) -> i64:
        """A cause of the node that has no place yet, or -1."""
        is_placed = self.is_placed.data
        if self.causality.is_shared and node and self.node_transition.data[node] >= 0 and not is_placed[node - 1]:
            return node - 1
        causes = self.causality.causes.data
        for i in range(self.causality.at.data[node], self.causality.at.data[node + 1]):
            if not is_placed[causes[i]]:
                return causes[i]
        return -1

    @cython.cfunc
    def _order_log(self) -> cython.void:
        """An event directly precedes those that start after its end, but not after the earliest end among them.

        Events are sorted by their first slot, so those are consecutive.
        """
        count = self.first.size
        self.first_starting_in.fill(count + 2, count)
        self.earliest_end_from.fill(count + 1, count)
        first_starting_in = self.first_starting_in.data
        earliest_end_from = self.earliest_end_from.data
        for event in range(count - 1, -1, -1):
            first_starting_in[self.first.data[event]] = event
            earliest_end_from[event] = min(self.last.data[event], earliest_end_from[event + 1])
        self.log_order.size = 0
        for event in range(count):
            begin = first_starting_in[self.last.data[event] + 1]
            for later in range(begin, first_starting_in[earliest_end_from[begin] + 1]):
                self.log_order.push(pack(self.move_of_event.data[event], self.move_of_event.data[later]))
        self.log_order.sort()
