"""Which small changes to an alignment's run the model would allow too (compiled).

A change replaces one step, or swaps two. It is tried on the run's visible steps, with all that does not depend on the
changed step done first, and is allowed if the model can then do the rest. That is mostly known within a few steps: the
changed sequence either gets stuck, or reaches the same markings as the original.
"""

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.diagnosis.causality import Causality
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.net import FlatNet
from cython.cimports.ualign_cli.engines.language import Language
from cython.cimports.ualign_cli.native.buffers import NONE, Map, Vector, pack

from ualign_cli.core.net import Marking
from ualign_cli.diagnosis.diagnoser import Diagnoser
from ualign_cli.engines.model import Model
from ualign_cli.native.buffers import vector_of

# Counted work, in units of about a nanosecond. What is remembered from other variants counts too, so the answers
# do not depend on them. Past a limit, a change is not known to be allowed.
STEP_WORK = cython.declare(i64, 200_000)  # for one visible step, with the silent ones before it
REPLAY_WORK = cython.declare(i64, 200_000)  # to replay the steps before the change from the initial marking
CHANGE_WORK = cython.declare(i64, 3_000_000)  # for all the changes at one step
TOO_COSTLY = cython.declare(i64, -2)  # in place of a state
END = cython.declare(i64, -1)  # in place of an activity


@cython.final
@cython.cclass
class Variations:
    """It looks at the alignment that the diagnoser has made last. States are those of the `Language`."""

    net: FlatNet
    language: Language
    causality: Causality
    transitions: Vector  # by move
    is_ambiguous: cython.bint  # whether the same visible steps may have been other transitions
    budget: Budget  # the variant's, whose clock limits the searches for an open case
    work_left: i64
    stand_in: Vector  # by activity: the first whose transitions have the same arcs, and so lead to the same states
    # By packed (state, activity + 1).
    outcomes: Map  # the next state + 2, which is never NONE
    works: Map
    choices: dict[int, list[int]]  # by state: the activities that it may allow
    # Of the change at hand.
    depends: Vector  # by move: whether the changed one causes it
    is_settled: Vector  # by move: whether it is done before the change
    tokens: Vector  # by place, after those
    rest: Vector  # the activities of the steps that depend on it

    def __init__(self, model: Model, diagnoser: Diagnoser) -> None:
        self.net = model.flat
        self.language = Language(model.flat, None)
        self.causality = diagnoser.causality
        self.transitions = diagnoser.transition
        labels = [transition.label for transition in model.net.transitions if transition.label is not None]
        self.is_ambiguous = len(set(labels)) < len(labels) or model.tree is None
        self.stand_in = vector_of(_stand_ins(model))
        self.outcomes, self.works = Map(), Map()
        self.choices = {}
        self.depends, self.is_settled, self.tokens, self.rest = Vector(), Vector(), Vector(), Vector()

    def __len__(self) -> int:
        """How many markings and steps are kept."""
        return len(self.language.stubborn) + self.outcomes.count

    def alternatives(self, move: i64, budget: Budget) -> list[int]:
        """The other activities that the model would allow in place of this move's."""
        self.budget = budget
        activity = self.net.label.data[self.transitions.data[move]]
        state = self._state_before(move, NONE)
        original = self._step(state, activity)
        if state not in self.choices:
            self.choices[state] = sorted(self.language.candidates_in(state))
        others = []
        for other in self.choices[state]:
            if other != activity and self._can_go_on(self._step(state, other), original):
                others.append(other)
        return others

    def allows_swap(self, earlier: i64, later: i64, budget: Budget) -> bool:
        """Of two moves of which the one directly causes the other."""
        self.budget = budget
        first = self.net.label.data[self.transitions.data[earlier]]
        second = self.net.label.data[self.transitions.data[later]]
        state = self._state_before(earlier, later)
        swapped = self._step(self._step(state, second), first)
        return self._can_go_on(swapped, self._step(self._step(state, first), second))

    @cython.cfunc
    def _state_before(self, changed: i64, partner: i64) -> i64:
        """The state after all visible steps that do not depend on the changed one. It also sets `rest`."""
        self._split_at(changed, partner)
        state: i64 = TOO_COSTLY
        if self.is_ambiguous:
            self.work_left = REPLAY_WORK
            state = 0
            for move in range(self.transitions.size):
                if self.is_settled.data[move] and self.net.label.data[self.transitions.data[move]] != NONE:
                    state = self._step(state, self.net.label.data[self.transitions.data[move]])
        self.work_left = CHANGE_WORK
        return self._state_of_run() if state == TOO_COSTLY else state

    @cython.cfunc
    def _split_at(self, changed: i64, partner: i64) -> cython.void:
        moves = self.transitions.size
        at, causes = self.causality.at.data, self.causality.causes.data
        label = self.net.label.data
        self.depends.fill(moves, False)
        self.depends.data[changed] = True
        self.rest.clear()
        for move in range(changed + 1, moves):
            for i in range(at[move], at[move + 1]):
                self.depends.data[move] |= self.depends.data[causes[i]]
            if self.depends.data[move] and move != partner and label[self.transitions.data[move]] != NONE:
                self.rest.push(label[self.transitions.data[move]])
        # A silent step is settled only if a visible one needs it. The others may go another way.
        self.is_settled.fill(moves, False)
        for move in range(moves - 1, -1, -1):
            transition = self.transitions.data[move]
            if transition != NONE and label[transition] != NONE and not self.depends.data[move]:
                self.is_settled.data[move] = True
            if self.is_settled.data[move]:
                for i in range(at[move], at[move + 1]):
                    self.is_settled.data[causes[i]] = True

    @cython.cfunc
    def _state_of_run(self) -> i64:
        """The state with just the marking that the settled moves lead to."""
        effect = self.net.effect
        self.tokens.fill(self.net.places, 0)
        tokens, initial = self.tokens.data, self.causality.initial.data
        for place in range(self.tokens.size):
            tokens[place] = initial[place]
        is_settled, transitions = self.is_settled.data, self.transitions.data
        at, item = effect.at, effect.item
        for move in range(self.transitions.size):
            if is_settled[move]:
                for arc in range(at[transitions[move]], at[transitions[move] + 1], 2):
                    tokens[item[arc]] += item[arc + 1]
        return self.language.state_with(self.tokens)

    @cython.cfunc
    def _can_go_on(self, changed: i64, original: i64) -> cython.bint:
        """Whether the `rest` can follow in the changed state, as it can in the original one."""
        for i in range(self.rest.size):
            if changed == TOO_COSTLY or not self.language.states.length(changed):
                return False
            if changed == original:
                return True
            changed = self._step(changed, self.rest.data[i])
            original = self._step(original, self.rest.data[i])
        if changed == TOO_COSTLY:
            return False
        if changed == original:
            return True
        if self.net.can_finish is None:
            changed = self._step(changed, END)
            return changed != TOO_COSTLY and self.language.states.length(changed) > 0
        for i in range(self.language.states.length(changed)):
            if self.net.can_finish(self.language.markings.pairs(self.language.states.row(changed)[i]), self.budget):
                return True
        return False

    @cython.cfunc
    def _step(self, state: i64, activity: i64) -> i64:
        """The state after an activity or the `END`, or `TOO_COSTLY`."""
        if state == TOO_COSTLY or self.work_left < 0:
            return TOO_COSTLY
        if activity != END:
            activity = self.stand_in.data[activity]
        key = pack(state, activity + 1)
        if self.outcomes.get(key) == NONE:
            self.language.budget = Budget(0)
            following = self.language.budget.attempt(STEP_WORK, self._take_step, state, activity)
            self.outcomes.entry(key)[0] = (TOO_COSTLY if following is None else following) + 2
            self.works.entry(key)[0] = STEP_WORK if following is None else self.language.budget.spent
        self.work_left -= self.works.get(key)
        return self.outcomes.get(key) - 2

    def _take_step(self, state: i64, activity: i64) -> int:
        return self.language.after(state, activity)


def _stand_ins(model: Model) -> list[int]:
    arcs: dict[str, set[tuple[Marking, Marking]]] = {activity: set() for activity in model.flat.activity_numbers}
    for transition in model.net.transitions:
        if transition.label is not None:
            arcs[transition.label].add((transition.consumes, transition.produces))
    first_with: dict[frozenset[tuple[Marking, Marking]], int] = {}
    return [first_with.setdefault(frozenset(own), number) for number, own in enumerate(arcs.values())]
