"""A net and its move costs as flat arrays (compiled)."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import Lists, Vector

from ualign_cli.core.costs import Costs
from ualign_cli.core.net import PetriNet
from ualign_cli.engines.flat.weights import INFINITE, UNIT, blame_of
from ualign_cli.native.buffers import vector_of


def _flat(pairs: Iterable[tuple[int, int]]) -> list[int]:
    return [value for pair in pairs for value in pair]


@cython.final
@cython.cclass
class FlatNet:
    """Per transition, `needs`, `gives` and `effect` list place, tokens, place, tokens, ... by place.

    `label` is an activity number, or -1 for silent. `raisers` are the transitions that add to a place on
    balance. A marking with more tokens on a place than its `ceiling` can never become final.
    A net for open cases has `can_finish(marking, budget)`, which says where a run may stop. `hidden` counts
    the silent steps that are fused into each transition. `heaviest` is the most tokens in an arc list or a final
    marking.
    """

    def __init__(
        self, net: PetriNet, costs: Costs, can_finish: Callable[..., bool] | None = None, hidden: Sequence[int] = ()
    ) -> None:
        self.source, self.costs, self.can_finish = net, costs, can_finish
        self.activity_numbers = {activity: i for i, activity in enumerate(sorted(net.activities))}
        self.places, self.transitions = len(net.places), len(net.transitions)
        self.activities = len(self.activity_numbers)
        self.weights = [1 if t.label is None else costs.model_move(t.label) * UNIT for t in net.transitions]
        self.hidden = vector_of(hidden or [0] * self.transitions)
        self.weights = [weight + self.hidden.data[i] for i, weight in enumerate(self.weights)]
        self.log_weights = [costs.log_move(activity) * UNIT for activity in self.activity_numbers]
        self.foreign = dict[str, int]()
        self.blames = [0 if t.label is None else blame_of("model", t.label) for t in net.transitions]
        self.log_blames = [blame_of("log", activity) for activity in self.activity_numbers]
        self.label, self.ceiling, self.log_weight = Vector(), Vector(), vector_of(self.log_weights)
        self.weight, self.blame, self.log_blame = map(vector_of, (self.weights, self.blames, self.log_blames))
        consumers: list[list[int]] = [[] for _ in net.places]
        raisers: list[list[int]] = [[] for _ in net.places]
        labelled: list[list[int]] = [[] for _ in self.activity_numbers]
        effects = []
        self.ceiling.fill(self.places, 0)
        for final in net.finals:
            for place, count in final:
                self.ceiling.data[place] = max(count, self.ceiling.data[place])
        for i, t in enumerate(net.transitions):
            self.label.push(-1 if t.label is None else self.activity_numbers[t.label])
            if t.label is not None:
                labelled[self.activity_numbers[t.label]].append(i)
            effect = Counter(dict(t.produces))
            for place, count in t.consumes:
                consumers[place].append(i)
                effect[place] -= count
            for place, change in effect.items():
                if change > 0:
                    raisers[place].append(i)
                elif change < 0:
                    self.ceiling.data[place] = INFINITE
            effects.append(_flat(sorted([pair for pair in effect.items() if pair[1]])))
        self.needs = Lists([_flat(t.consumes) for t in net.transitions])
        self.gives = Lists([_flat(t.produces) for t in net.transitions])
        self.effect, self.finals = Lists(effects), Lists(map(_flat, net.finals))
        sides = [*net.finals, *[side for t in net.transitions for side in (t.consumes, t.produces)]]
        self.heaviest = max([sum([count for _, count in side]) for side in sides], default=0)
        self.has_sources = () in [t.consumes for t in net.transitions]
        self.consumers, self.raisers, self.labelled = Lists(consumers), Lists(raisers), Lists(labelled)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def foreign_weight(self, activity: Any) -> i64:
        """That of the log move on an activity which the net lacks."""
        weight = self.foreign.get(activity)
        if weight is None:
            weight = self.foreign[activity] = self.costs.log_move(activity) * UNIT
        return weight
