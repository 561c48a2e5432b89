"""A run with given deviating moves in which no work overlaps that the model wants in turn (compiled).

It is a replay in which each token carries a stamp, as `stamps.py` describes, and an event may take only tokens whose
stamp admits it. On a 1-safe net, stubborn sets keep a run's causal order. Where a place holds several tokens, the
sequence decides which one is taken, and only the `exhaustive` search tries them all.

The search is that of Dijkstra, "A Note on Two Problems in Connexion with Graphs", Numerische Mathematik 1, 1959.
"""

from typing import Literal, NamedTuple

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.astar.nodes import Node, SearchTree
from cython.cimports.ualign_cli.engines.astar.stubborn import StubbornSets
from cython.cimports.ualign_cli.engines.flat.markings import Markings
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.flat.positions import Ideals
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.engines.ties.stamps import NO_STAMP, Stamps
from cython.cimports.ualign_cli.native.buffers import NONE, Heap, Interner, Map, Vector, pack

from ualign_cli.core.alignment import Run
from ualign_cli.engines.flat import weights

# A state is a row of integers: a header of its marking, its ideal and its allowance, and then its token groups. A
# group is the tokens of one stamp on one place. Groups are in the order of their places, and those of one place are
# oldest first.
HEADER_SIZE = cython.declare(i64, 3)
ALLOWANCE_AT = cython.declare(i64, 2)
TokenGroup = cython.struct(place=i64, stamp=i64, count=i64)
GROUP_SIZE = cython.declare(i64, 3)

UNIT = cython.declare(i64, weights.UNIT)

# What the operations count as, in units of about a nanosecond.
MOVE_WORK = cython.declare(i64, 120)
ROW_ITEM_WORK = cython.declare(i64, 4)  # for each move and each integer of the state, which is copied and hashed
TRANSITION_WORK = cython.declare(i64, 4)  # to see whether it is enabled


class Terms(NamedTuple):
    """What a run may have: log moves and model moves of these activities, besides those that cost nothing.

    They must be those of an optimal alignment.
    `ties` are the case's flags, as `core/ties.py` has them. Unless it `wants_best`, any such run will do.
    """

    log: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    ties: bytes = b""
    wants_best: bool = True


@cython.final
@cython.cclass
class Replay:
    """The best run has the fewest silent moves, and then the least blame.

    A state has one node, under the same number. An *allowance* counts the deviating moves that are still to be made,
    by their kind and activity.
    """

    net: FlatNet
    stubborn: StubbornSets
    markings: Markings
    problem: Problem
    keep_silent: cython.bint
    has_free_skips: cython.bint
    exhaustive: cython.bint
    wants_best: cython.bint
    follows_log: cython.bint  # whether the run's causal order must lie within the p-trace
    ties: Vector  # by event
    stamps: Stamps
    ideals: Ideals
    allowances: Interner
    log_column: Vector  # by activity: where an allowance counts its log moves, or NONE
    model_column: Vector
    new_allowance: Vector
    others_left: Vector  # by event: at most how many others of its activity can be done after it
    previous_alike: Vector  # by event: the one before it with its activity, or NONE
    latest_alike: Vector  # by activity
    states: Interner
    least_costs: Map  # by packed (ideal, marking): of any way there so far, with or without an overlap
    tree: SearchTree
    queue: Heap  # of the search for the best run
    stack: Vector  # of that for any, which goes on from its latest state
    current_row: Vector  # a copy of the state that is being expanded
    tokens_left: Vector  # by group of that state: how many the move at hand leaves
    next_row: Vector  # the state after that move

    def __init__(self, net: FlatNet, keep_silent: bool) -> None:
        self.net = net
        self.keep_silent = keep_silent
        self.has_free_skips = 0 in net.weights
        self.stubborn = StubbornSets(net)
        self.markings = self.stubborn.markings
        self.stamps = Stamps()
        self.ideals = Ideals(True)  # only events with equal intervals and ties may be put in a fixed order
        self.ideals.ties = self.ties = Vector()
        self.allowances = Interner()
        self.log_column, self.model_column, self.new_allowance = Vector(), Vector(), Vector()
        self.states = Interner()
        self.tree = SearchTree()
        self.queue = Heap()
        self.stack = Vector()
        self.others_left, self.previous_alike, self.latest_alike = Vector(), Vector(), Vector()
        self.current_row = Vector()
        self.tokens_left = Vector()
        self.next_row = Vector()

    def __len__(self) -> int:
        """How many sets, markings and states are kept."""
        return len(self.stubborn) + self.states.count

    def search(self, problem: Problem, terms: Terms, exhaustive: bool) -> Run | Literal[False]:
        """A run within the terms, or False where there is none. (None is a budget's "out of work".)"""
        self.problem = problem
        self.exhaustive = exhaustive
        self._load(terms)
        self.states.clear()
        self.least_costs = Map()
        self.queue.size = self.stack.size = 0
        self._begin_next_row(self.markings.initial, 0, 0)
        for place, count in self.net.source.initial:
            self._append_group(place, NO_STAMP, count)
        self._reach(Node(0, 0, 0, self.markings.initial, 0, NONE, NONE, NONE))

        while self.queue.size or self.stack.size:
            state = self.queue.pop() if self.wants_best else self.stack.pop()
            node = self.tree.nodes[state]
            if self.wants_best and (self.queue.key != node.weight or self.queue.tie != node.blame):
                continue  # a better way to it has been found since
            self.ideals.expand(node.ideal)
            if self.ideals.begin.data[node.ideal] == self.ideals.end.data[node.ideal]:  # all events are done
                if problem.accepts(self.markings, node.marking):
                    return self.tree.run_to(state, problem)
                if self.net.can_finish is not None:
                    continue  # an open case in a marking from which the net cannot finish
            self._expand(state)
        return False

    @cython.cfunc
    def _load(self, terms: Terms) -> cython.void:
        trace = self.problem.trace
        ties: bytes = terms.ties
        self.wants_best = terms.wants_best
        self.ties.fill(trace.count, 0)
        if ties:
            for event in range(trace.count):
                self.ties.data[event] = ties[trace.origin.data[event]]
        has_model_moves: cython.bint = terms.model or self.has_free_skips or self.keep_silent
        self.follows_log = not (has_model_moves or any(ties))
        self.stamps.load(trace, self.ties, has_model_moves)
        self.ideals.load(trace, trace.events, self.problem.budget)
        self.allowances.clear()
        self.new_allowance.clear()
        self._allow(terms.log, self.log_column)
        self._allow(terms.model, self.model_column)
        self.allowances.number(self.new_allowance)
        if terms.log:
            self._count_others_left()

    @cython.cfunc
    def _count_others_left(self) -> cython.void:
        trace = self.problem.trace
        self.latest_alike.fill(self.net.activities, NONE)
        self.previous_alike.clear()
        for event in range(trace.count):
            self.previous_alike.push(self.latest_alike.data[trace.activity.data[event]])
            self.latest_alike.data[trace.activity.data[event]] = event
        self.others_left.fill(trace.count, 0)
        for event in range(trace.count - 1, -1, -1):  # those that end later
            if self.previous_alike.data[event] != NONE:
                self.others_left.data[self.previous_alike.data[event]] = self.others_left.data[event] + 1
        for event in range(trace.count):  # and those that end earlier, but not before its start
            other = self.previous_alike.data[event]
            while other != NONE and trace.last.data[other] >= trace.first.data[event]:
                self.others_left.data[event] += 1
                other = self.previous_alike.data[other]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _must_be_logged(self, event: i64) -> cython.bint:
        """Whether too few others are left for the log moves of its activity. An optimal alignment needs them all."""
        column = self.log_column.data[self.problem.trace.activity.data[event]]
        if column == NONE or self.problem.trace.weight.data[event] == 0:
            return False
        return self.allowances.row(self.current_row.data[ALLOWANCE_AT])[column] > self.others_left.data[event]

    @cython.cfunc
    def _allow(self, activities: tuple[str, ...], columns: Vector) -> cython.void:
        """OUT `columns`: where `new_allowance` now counts each of the activities that the model has."""
        columns.fill(self.net.activities, NONE)
        for name in activities:
            activity: i64 = self.net.activity_numbers.get(name, NONE)
            if activity != NONE:
                if columns.data[activity] == NONE:
                    columns.data[activity] = self.new_allowance.size
                    self.new_allowance.push(0)
                self.new_allowance.data[columns.data[activity]] += 1

    @cython.cfunc
    def _allowance_after(self, column: i64, is_free: cython.bint) -> i64:
        """That of the current state after a deviating move, or NONE if it has none left for it."""
        allowance = self.current_row.data[ALLOWANCE_AT]
        if is_free:
            return allowance
        if column == NONE or not self.allowances.row(allowance)[column]:
            return NONE
        self.new_allowance.clear()
        for i in range(self.allowances.length(allowance)):
            self.new_allowance.push(self.allowances.row(allowance)[i])
        self.new_allowance.data[column] -= 1
        return self.allowances.number(self.new_allowance)

    @cython.cfunc
    def _expand(self, state: i64) -> cython.void:
        """Try every enabled event and transition, or else the event that ends first with its stubborn set."""
        node = self.tree.nodes[state]
        trace = self.problem.trace
        self.current_row.fill(self.states.length(state), 0)
        for i in range(self.current_row.size):
            self.current_row.data[i] = self.states.row(state)[i]
        first_step, end_step = self.ideals.begin.data[node.ideal], self.ideals.end.data[node.ideal]
        last_logged = end_step if self.exhaustive else min(end_step, first_step + 1)
        if self.follows_log:  # then the run can take the events in any one order of the p-trace
            end_step = last_logged

        for step in range(first_step, last_logged):
            event = self.ideals.event.data[step]
            column = self.log_column.data[trace.activity.data[event]]
            allowance = self._allowance_after(column, trace.weight.data[event] == 0)
            if allowance != NONE:
                self._move(state, NONE, node.marking, step, allowance)

        if not self.exhaustive and first_step < end_step and self._must_be_logged(self.ideals.event.data[first_step]):
            return
        if self.exhaustive:
            self.markings.open(node.marking)
            self.problem.budget.spend(TRANSITION_WORK * self.net.transitions)
            for transition in range(self.net.transitions):
                if self.markings.lacking(transition) == NONE:
                    marking = self.markings.fire(node.marking, transition)
                    self._try_transition(state, transition, marking, first_step, end_step)
        else:
            activity: i64 = NONE
            if first_step < end_step:
                activity = trace.activity.data[self.ideals.event.data[first_step]]
            listed_at = self.stubborn.find(node.marking, activity)
            firings = self.stubborn.steps.data
            for i in range(listed_at + 1, firings[listed_at], 2):
                transition, marking = firings[i], firings[i + 1]
                self._try_transition(state, transition, marking, first_step, end_step)

    @cython.cfunc
    def _try_transition(self, state: i64, transition: i64, marking: i64, first_step: i64, end_step: i64) -> cython.void:
        """Fire it alone if that is allowed, and with each of these steps of the trace that has its activity."""
        activity = self.net.label.data[transition]
        if activity == NONE:
            self._move(state, transition, marking, NONE, self.current_row.data[ALLOWANCE_AT])
            return
        allowance = self._allowance_after(self.model_column.data[activity], self.net.weight.data[transition] == 0)
        if allowance != NONE:
            self._move(state, transition, marking, NONE, allowance)
        for step in range(first_step, end_step):
            event = self.ideals.event.data[step]
            if self.problem.trace.activity.data[event] == activity and not self._must_be_logged(event):
                self._move(state, transition, marking, step, self.current_row.data[ALLOWANCE_AT])

    @cython.cfunc
    def _move(self, state: i64, transition: i64, marking: i64, step: i64, allowance: i64) -> cython.void:
        """Reach the state after a transition, a step of the trace, or both. The marking and the allowance follow it."""
        trace = self.problem.trace
        self.problem.budget.spend(MOVE_WORK + ROW_ITEM_WORK * self.current_row.size)
        child = self.tree.nodes[state]
        child.parent = state
        child.transition = transition
        child.marking = marking
        child.event = NONE
        if step != NONE:
            child.event = self.ideals.event.data[step]
            child.ideal = self.ideals.target.data[step]
        if transition == NONE:
            child.weight += trace.weight.data[child.event]
        elif step == NONE:
            child.weight += self.net.weight.data[transition]
        if self._is_too_dear(child):
            return

        stamp = self._consume(transition)
        if transition == NONE:  # a log move
            child.blame += self.net.log_blame.data[trace.activity.data[child.event]]
        elif child.event != NONE:  # a synchronous move
            if not self.stamps.admits(stamp, child.event):
                return
            stamp = self.stamps.after_event(stamp, child.event)
        elif self.net.label.data[transition] >= 0:  # a visible model move
            stamp = self.stamps.after_model_move(stamp)
            child.blame += self.net.blame.data[transition]
        elif self.keep_silent:  # any other silent move passes the stamp on
            stamp = self.stamps.after_model_move(stamp)

        first_remaining = self.ideals.rows.row(child.ideal)[0]
        self._begin_next_row(marking, child.ideal, allowance)
        self._produce(transition, stamp, first_remaining)
        self._reach(child)

    @cython.cfunc
    def _is_too_dear(self, node: Node) -> cython.bint:
        """Whether a cheaper way to its ideal and marking is known. It is then on no optimal alignment."""
        if self.allowances.length(0) == 0:
            return False  # no move can cost anything
        cost = node.weight // UNIT
        least = self.least_costs.entry(pack(node.ideal, node.marking))
        if least[0] == NONE or cost < least[0]:
            least[0] = cost
        return cost > least[0]

    @cython.cfunc
    def _consume(self, transition: i64) -> i64:
        """Fill `tokens_left` for a transition or for NONE, which takes none. Return the stamp of what it takes."""
        groups = cython.cast(cython.pointer[TokenGroup], self.current_row.data + HEADER_SIZE)
        self.tokens_left.size = 0
        for group in range((self.current_row.size - HEADER_SIZE) // GROUP_SIZE):
            self.tokens_left.push(groups[group].count)
        stamp: i64 = NO_STAMP
        if transition == NONE:
            return stamp
        needs = self.net.needs
        group = 0
        for arc in range(needs.at[transition], needs.at[transition + 1], 2):
            wanted = needs.value(arc)
            while wanted:
                if groups[group].place == needs.key(arc):
                    taken: i64 = min(wanted, self.tokens_left.data[group])
                    self.tokens_left.data[group] -= taken
                    wanted -= taken
                    stamp = self.stamps.joined(stamp, groups[group].stamp)
                group += 1
        return stamp

    @cython.cfunc
    def _produce(self, transition: i64, stamp: i64, first_remaining: i64) -> cython.void:
        """Append to `next_row` the tokens that are left, merged by place with the transition's new ones."""
        groups = cython.cast(cython.pointer[TokenGroup], self.current_row.data + HEADER_SIZE)
        gives = self.net.gives
        arc: i64 = 0
        end_arc: i64 = 0
        if transition != NONE:
            arc, end_arc = gives.at[transition], gives.at[transition + 1]
        stamp = self.stamps.remembered(stamp, first_remaining)
        group: i64 = 0
        while group < self.tokens_left.size or arc < end_arc:
            if group < self.tokens_left.size and (arc == end_arc or groups[group].place <= gives.key(arc)):
                old_stamp = groups[group].stamp
                if old_stamp != NO_STAMP:
                    old_stamp = self.stamps.remembered(old_stamp, first_remaining)
                self._append_group(groups[group].place, old_stamp, self.tokens_left.data[group])
                group += 1
            else:
                self._append_group(gives.key(arc), stamp, gives.value(arc))
                arc += 2

    @cython.cfunc
    def _begin_next_row(self, marking: i64, ideal: i64, allowance: i64) -> cython.void:
        self.next_row.size = 0
        self.next_row.push(marking)
        self.next_row.push(ideal)
        self.next_row.push(allowance)

    @cython.cfunc
    def _append_group(self, place: i64, stamp: i64, count: i64) -> cython.void:
        """Add tokens to `next_row`: to its last group where they are alike, and else as a new one."""
        if count == 0:
            return
        if self.next_row.size > HEADER_SIZE:
            last = cython.cast(cython.pointer[TokenGroup], self.next_row.data + self.next_row.size - GROUP_SIZE)
            if last.place == place and last.stamp == stamp:
                last.count += count
                return
        self.next_row.push(place)
        self.next_row.push(stamp)
        self.next_row.push(count)

    @cython.cfunc
    def _reach(self, node: Node) -> cython.void:
        """Queue the state in `next_row` with this node, unless as good a way to it is known."""
        known_states = self.states.count
        state = self.states.number(self.next_row)
        if state < known_states:
            known = self.tree.nodes + state
            if not self.wants_best:
                return
            if known.weight < node.weight or (known.weight == node.weight and known.blame <= node.blame):
                return
        self.tree.put(state, node)
        if self.wants_best:
            self.queue.push(node.weight, node.blame, state)
        else:
            self.stack.push(state)
