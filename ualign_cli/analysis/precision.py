"""How much of what the model allows is ever done: escaping edges over the prefixes of the aligned runs (compiled)."""

from collections import defaultdict
from typing import Any, NamedTuple

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.language import Language
from cython.cimports.ualign_cli.native.buffers import Map, Vector, high_half, low_half, pack

from ualign_cli.core.result import Result, decoded
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.flat.budget import Budget, Undecided

BASE_WORK = 150_000_000
WORK_PER_PREFIX = 10_000
FINISHING_WORK = 2_000_000
TOO_COSTLY = "precision is not given: the net's silent steps lead to too many markings to tell what it allows next"


class Escape(NamedTuple):
    """After a step (None for the start), the model allows `activities` that no case with the same past does.

    `share` is this place's part of all that the model allows, so the shares add up to 1 - precision.
    """

    after: str | None
    share: float
    activities: list[str]


@cython.final
@cython.cclass
class Precision:
    """A trie of the visible model runs. Call `add` with each result, and then `finish`."""

    value = cython.declare(object, visibility="readonly")
    escapes = cython.declare(list, visibility="readonly")
    aligner: Any
    numbers: dict[str, Any]
    children: Map  # by node and activity
    taken: Map
    parent: Vector
    activity: Vector
    weight: Vector
    taken_count: Vector
    before: Vector  # by move: how many visible model steps the alignment order puts before it
    pairs: Vector
    path: Vector

    def __init__(self, aligner: Aligner) -> None:
        self.aligner, self.numbers, self.escapes = aligner, aligner.model.flat.activity_numbers, []
        self.children, self.taken, self.before, self.path, self.pairs = Map(), Map(), Vector(), Vector(), Vector()
        self.parent, self.activity, self.weight, self.taken_count = Vector(), Vector(), Vector(), Vector()
        self._new_node(-1, -1)

    @cython.cfunc
    def _new_node(self, parent: i64, activity: i64) -> i64:
        self.parent.push(parent)
        self.activity.push(activity)
        self.weight.push(0)
        self.taken_count.push(0)
        return self.parent.size - 1

    def add(self, result: Result) -> None:
        record = decoded(result.encoded)
        moves: list[Any] = record["moves"]
        count: i64 = result.count
        self.pairs.size = 0
        for order in (record["log_order"], record["model_order"]):
            for earlier, later in order:
                self.pairs.push(pack(earlier, later))
        self.pairs.sort()
        self.before.fill(len(moves), 0)
        self.path.fill(1, 0)
        at: i64 = 0
        for i in range(len(moves)):
            done, kind = self.before.data[i], moves[i]["kind"]
            if kind == "sync" or kind == "model":
                self._step(self.numbers[moves[i]["activity"]], done, count)
                done = self.path.size - 1
            while at < self.pairs.size and high_half(self.pairs.data[at]) == i:
                move = low_half(self.pairs.data[at])
                self.before.data[move] = max(self.before.data[move], done)
                at += 1

    @cython.cfunc
    def _step(self, activity: i64, free_from: i64, cases: i64) -> cython.void:
        """Go on from the latest prefix. The step is taken after each prefix from the one that leaves it free."""
        for k in range(free_from, self.path.size):
            entry = self.taken.entry(pack(self.path.data[k], activity))
            self.taken_count.data[self.path.data[k]] += entry[0] < 0
            entry[0] = 1
        node = self.path.data[self.path.size - 1]
        self.weight.data[node] += cases
        child = self.children.entry(pack(node, activity))
        if child[0] < 0:
            child[0] = self._new_node(node, activity)
        self.path.push(child[0])

    def finish(self) -> str | None:
        """Set `value` and `escapes`. Returns why there is no value, where the net is the reason."""
        model, budget = self.aligner.model, Budget(self.aligner.options.timeout)

        def can_finish(marking: Any, _: Any) -> Any:
            budget.charge(FINISHING_WORK // 20 * (marking not in self.aligner.finishing.known))
            if (answer := self.aligner.finishing(marking, budget, FINISHING_WORK)) is None:
                raise Undecided
            return answer

        language = Language(model.flat, None if model.tree else can_finish)
        language.budget = budget
        try:
            is_done = budget.attempt(BASE_WORK + WORK_PER_PREFIX * self.parent.size, self._sum_up, language)
        except (Undecided, MemoryError):
            is_done = False
        return None if is_done else TOO_COSTLY

    def _sum_up(self, language: Language) -> bool:
        states, names = Vector(), list(self.numbers)
        states.fill(self.parent.size, 0)
        unused: Any = defaultdict(int)  # by latest activity: the weight of what is allowed and not taken
        by_place: Any = defaultdict(lambda: defaultdict(int))
        taken = cython.declare(object, 0)
        allowed = cython.declare(object, 0)
        for node in range(self.parent.size):
            weight, latest = self.weight.data[node], self.activity.data[node]
            if not weight:
                continue
            if node:
                states.data[node] = language.after(states.data[self.parent.data[node]], latest)
            options = language.allowed(states.data[node])
            taken, allowed = taken + weight * self.taken_count.data[node], allowed + weight * len(options)
            if self.taken_count.data[node] < len(options):
                unused[latest] += weight * (len(options) - self.taken_count.data[node])
                for activity in options if weight > 1 or not by_place[latest] else ():
                    if self.taken.get(pack(node, activity)) < 0:
                        by_place[latest][activity] += weight
        self.value = taken / allowed if allowed else None
        for place in sorted(unused, key=lambda place: -unused[place]):
            ranked = sorted(by_place[place], key=lambda activity: (-by_place[place][activity], activity))
            self.escapes.append(
                Escape(names[place] if place >= 0 else None, unused[place] / allowed, [names[a] for a in ranked])
            )
        return True
