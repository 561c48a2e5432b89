"""The trace net, its synchronous product with the model, and the extension by a target (compiled)."""

from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.ualign_cli.engines.flat.budget import Budget
from cython.cimports.ualign_cli.engines.flat.problem import Problem
from cython.cimports.ualign_cli.engines.flat.trace import FlatTrace
from cython.cimports.ualign_cli.native.buffers import Lists, Vector

from ualign_cli.core.net import Marking, PetriNet


def trace_net(trace: FlatTrace, twins_only: cython.bint, budget: Budget) -> list[tuple[int, int]]:
    """The places of the trace net, as (event before, event after), with -1 for the start and the end.

    Besides the p-trace's own dependencies, these order equal activities as `Ideals` does. Twins then form a
    chain, and only its ends need the other dependencies.
    """
    activity, first, last = trace.activity.data, trace.first.data, trace.last.data
    leads, follows, has_later = Vector(), Vector(), Vector()
    leads.fill(trace.count, 0)
    follows.fill(trace.count, 0)
    has_later.fill(trace.count, 0)
    for event in range(1, trace.count):
        if (
            activity[event - 1] == activity[event] >= 0
            and first[event - 1] == first[event]
            and last[event - 1] == last[event]
        ):
            leads.data[event - 1] = follows.data[event] = 1
    places: list[tuple[int, int]] = []
    for event in range(trace.count):
        known = len(places)
        latest_start: i64 = -1  # of the events that precede this one
        latest_peer: i64 = -1  # the same, of the concurrent ones that it yields to
        for other in range(event - 1, -1, -1):
            if last[other] < latest_start:
                break
            budget.spend(5)
            if follows.data[event]:
                wanted: cython.bint = other == event - 1
                latest_start = trace.slots
            elif last[other] < first[event]:
                wanted = not leads.data[other]
                latest_start = max(latest_start, first[other])
            else:
                wanted = not twins_only and activity[other] == activity[event] >= 0
                wanted = wanted and latest_peer < first[other] <= first[event]
                latest_peer = first[other] if wanted else latest_peer
            if wanted:
                budget.spend(1000)
                places.append((other, event))
                has_later.data[other] = 1
        if len(places) == known:
            places.append((-1, event))
    return places + [(event, -1) for event in range(trace.count) if not has_later.data[event]]


def _places(marking: Marking) -> list[int]:
    """Each place once, or twice for several tokens: enough to show that the net is not 1-safe."""
    return [place for place, count in marking for _ in range(min(count, 2))]


def model_side(net: PetriNet) -> list[Any]:
    """The (index, preset, postset) of each transition that a 1-safe marking can enable.

    The target has to come causally after every event of a run, and every event needs a condition to start
    from. So a transition without input or output is tied to one more, always marked, place.
    """
    side = []
    for i, t in enumerate(net.transitions):
        tie = [] if t.consumes and t.produces else [len(net.places)]
        if len(_places(t.consumes)) == len(t.consumes):
            side.append((i, _places(t.consumes) + tie, _places(t.produces) + tie))
    return side


@cython.final
@cython.cclass
class Product:
    """The extended synchronous product net. Its places are the model's, the tie, and the trace net's.

    Each of its transitions is a move, with a model `transition` and an `event` (-1 for none). Number 0 only
    lays down the initial marking, and those from `first_target` on each consume one final marking. For an
    open case, the one target consumes only the end of the trace.
    """

    def __init__(self, problem: Problem, side: list[Any], twins_only: bool) -> None:
        net, trace = problem.net, problem.trace
        self.problem = problem
        self.trace_places = trace_net(trace, twins_only, problem.budget)
        self.places = net.places + 1 + len(self.trace_places)
        self.presets: list[Any] = []
        self.postsets: list[Any] = []
        self.transition, self.event, self.weight = Vector(), Vector(), Vector()
        # The last lists are those of the end and the start.
        inputs: list[list[int]] = [[] for _ in range(trace.count + 1)]
        outputs: list[list[int]] = [[] for _ in range(trace.count + 1)]
        for place, (before, after) in enumerate(self.trace_places, net.places + 1):
            outputs[before if before >= 0 else trace.count].append(place)
            inputs[after if after >= 0 else trace.count].append(place)
        self._add([], [*_places(net.source.initial), net.places, *outputs[trace.count]], -1, -1, 0)
        labelled: dict[int, list[Any]] = {}
        for t, preset, postset in side:
            self._add(preset, postset, t, -1, net.weight.data[t])
            if net.label.data[t] >= 0:
                labelled.setdefault(net.label.data[t], []).append((t, preset, postset))
        for event in range(trace.count):
            self._add(inputs[event], outputs[event], -1, event, trace.weight.data[event])
            for t, preset, postset in labelled.get(trace.activity.data[event], ()):
                self._add(inputs[event] + preset, outputs[event] + postset, t, event, 0)
        self.first_target = self.weight.size
        for final in net.source.finals if net.can_finish is None else [()]:
            if len(_places(final)) == len(final):
                self._add([*inputs[trace.count], *_places(final), net.places], [], -1, -1, 0)
        consumers: list[list[int]] = [[] for _ in range(self.places)]
        for i in range(self.weight.size):
            for place in self.presets[i]:
                consumers[place].append(i)
        self.pre, self.post, self.consumers = Lists(self.presets), Lists(self.postsets), Lists(consumers)

    @cython.cfunc
    def _add(self, preset: list[Any], postset: list[Any], transition: i64, event: i64, weight: i64) -> cython.void:
        self.presets.append(preset)
        self.postsets.append(postset)
        self.transition.push(transition)
        self.event.push(event)
        self.weight.push(weight)
