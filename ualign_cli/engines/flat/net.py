"""A net and its move costs as flat arrays (compiled). net.pxd describes the arrays."""

from collections import Counter
from collections.abc import Callable, Sequence

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.native.buffers import NONE, Lists, Vector

from ualign_cli.core.costs import Costs
from ualign_cli.core.net import Marking, PetriNet, Transition
from ualign_cli.engines.flat.budget import Budget
from ualign_cli.engines.flat.weights import INFINITE, SILENT_WEIGHT, UNIT, blame_of
from ualign_cli.native.buffers import lists_of_pairs, vector_of

Activity = str
"""Under its own name, Cython would refuse a subclass of `str`, such as NumPy's."""

CanFinish = Callable[[Marking, Budget], bool | None]
"""Says whether a final marking can be reached from a marking, and so whether an open case may stop there."""


def _effect_of(transition: Transition) -> list[tuple[int, int]]:
    """The (place, change in its tokens) of each place that the transition changes, sorted by place."""
    changes = Counter(dict(transition.produces))
    for place, count in transition.consumes:
        changes[place] -= count
    return sorted([(place, change) for place, change in changes.items() if change])


@cython.final
@cython.cclass
class FlatNet:
    """With `can_finish`, it is a net for open cases. `hidden` counts the silent steps fused into each transition."""

    def __init__(
        self, net: PetriNet, costs: Costs, can_finish: CanFinish | None = None, hidden: Sequence[int] = ()
    ) -> None:
        self.source = net
        self.costs = costs
        self.can_finish = can_finish
        self.activity_numbers = {activity: i for i, activity in enumerate(sorted(net.activities))}
        self.places = len(net.places)
        self.transitions = len(net.transitions)
        self.activities = len(self.activity_numbers)
        self.hidden = vector_of(hidden or [0] * self.transitions)
        self.unmatched = [(transition, NONE) for transition in range(self.transitions)]
        self._index_labels()
        self._weigh_moves()
        self._index_arcs()
        self._index_effects()

    @property
    def has_free_moves(self) -> bool:
        """Whether some log move or visible model move costs nothing."""
        return 0 in self.weights or 0 in self.log_weights

    def _index_labels(self) -> None:
        self.label = Vector()
        labelled: list[list[int]] = [[] for _ in range(self.activities)]
        for index, transition in enumerate(self.source.transitions):
            if transition.label is None:
                self.label.push(NONE)
            else:
                activity = self.activity_numbers[transition.label]
                self.label.push(activity)
                labelled[activity].append(index)
        self.labelled = Lists(labelled)

    def _weigh_moves(self) -> None:
        self.weights: list[int] = []
        self.blames: list[int] = []
        for index, transition in enumerate(self.source.transitions):
            fused_weight = self.hidden.data[index] * SILENT_WEIGHT
            if transition.label is None:
                self.weights.append(SILENT_WEIGHT + fused_weight)
                self.blames.append(0)
            else:
                self.weights.append(self.costs.model_move(transition.label) * UNIT + fused_weight)
                self.blames.append(blame_of("model", transition.label))
        self.log_weights = [self.costs.log_move(activity) * UNIT for activity in self.activity_numbers]
        self.log_blames = [blame_of("log", activity) for activity in self.activity_numbers]
        self.weight = vector_of(self.weights)
        self.blame = vector_of(self.blames)
        self.log_weight = vector_of(self.log_weights)
        self.log_blame = vector_of(self.log_blames)
        self.foreign_weights: dict[Activity, int] = {}

    def _index_arcs(self) -> None:
        presets = [transition.consumes for transition in self.source.transitions]
        postsets = [transition.produces for transition in self.source.transitions]
        self.needs = lists_of_pairs(presets)
        self.gives = lists_of_pairs(postsets)
        self.finals = lists_of_pairs(self.source.finals)
        self.has_sources = not all(presets)
        totals = [sum(dict(marking).values()) for marking in (*presets, *postsets, *self.source.finals)]
        self.heaviest = max(totals, default=0)
        consumers: list[list[int]] = [[] for _ in range(self.places)]
        for index, preset in enumerate(presets):
            for place, _ in preset:
                consumers[place].append(index)
        self.consumers = Lists(consumers)

    def _index_effects(self) -> None:
        effects = [_effect_of(transition) for transition in self.source.transitions]
        self.effect = lists_of_pairs(effects)
        self.ceiling = Vector()
        self.ceiling.fill(self.places, 0)
        for final in self.source.finals:
            for place, count in final:
                self.ceiling.data[place] = max(count, self.ceiling.data[place])
        raisers: list[list[int]] = [[] for _ in range(self.places)]
        for index, effect in enumerate(effects):
            for place, change in effect:
                if change > 0:
                    raisers[place].append(index)
                else:
                    self.ceiling.data[place] = INFINITE  # the place can be drained
        self.raisers = Lists(raisers)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def foreign_weight(self, activity: Activity) -> i64:
        """The weight of a log move on an activity that the net lacks."""
        weight = self.foreign_weights.get(activity)
        if weight is None:
            weight = self.costs.log_move(activity) * UNIT
            self.foreign_weights[activity] = weight
        return weight
