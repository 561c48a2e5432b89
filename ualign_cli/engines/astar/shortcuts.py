"""A smaller net with the same alignments, for a search: without dead transitions, and with silent steps fused.

A silent step can wait until a transition needs a token that it gives. So it is replaced by one transition for
each such consumer, which does both. The search then never commits a token to a way that it may not take.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from ualign_cli.core.net import Marking, PetriNet, Transition

MOST_CONSUMERS = 3  # of a step that is fused, so that the net grows little
LONGEST = 64
MOST_PAIRED = 400  # places; in a larger net all pairs are taken as possible


class Shortcut(NamedTuple):
    """`steps` are transitions of the whole net, of which only the last can be visible."""

    transition: Transition
    steps: tuple[int, ...]


def shortened(net: PetriNet) -> tuple[PetriNet, list[int], list[tuple[int, ...]]]:
    """The net, each of its places' index in the whole one, and the steps that each of its transitions stands for."""
    cuts = _live(net, [Shortcut(t, (i,)) for i, t in enumerate(net.transitions)])
    for _ in range(8):
        before, cuts = cuts, _fused(net, cuts)
        if cuts == before:
            break
        cuts = _live(net, cuts)
    sides = [
        net.initial,
        *net.finals,
        *(side for cut in cuts for side in (cut.transition.consumes, cut.transition.produces)),
    ]
    index = {place: i for i, place in enumerate(sorted({place for side in sides for place, _ in side}))}

    def moved(marking: Marking) -> Marking:
        return tuple([(index[place], count) for place, count in marking])

    transitions = tuple(Transition(t.id, t.label, moved(t.consumes), moved(t.produces)) for t, _ in cuts)
    small = PetriNet(
        tuple(net.places[p] for p in index), transitions, moved(net.initial), tuple(map(moved, net.finals))
    )
    return small, list(index), [cut.steps for cut in cuts]


def _live(net: PetriNet, cuts: list[Shortcut]) -> list[Shortcut]:
    """Without those that no complete run can fire, as far as pairs of tokens show."""
    while True:
        count = len(cuts)
        for markings, forwards in (([net.initial], True), (net.finals, False)):
            sides = [(t.consumes, t.produces) if forwards else (t.produces, t.consumes) for t, _ in cuts]
            cuts = [cuts[i] for i in _fireable(sides, markings, len(net.places))]
        if len(cuts) == count:
            return cuts


def _fireable(sides: list[tuple[Marking, Marking]], markings: Sequence[Marking], places: int) -> list[int]:
    """The (inputs, outputs) whose inputs can be marked together, two by two: the planners' h². It errs towards yes.

    `beside[p]` has a bit for each place that can hold another token while p holds one.
    """
    beside, marked, fireable = [0 if places <= MOST_PAIRED else -1] * places, 0, set()

    def put(tokens: Marking, others: int) -> bool:
        nonlocal marked
        own, is_new = sum(1 << place for place, _ in tokens), False
        for place, count in tokens:
            fresh = (others | own & ~((count == 1) << place)) & ~beside[place]
            is_new |= bool(fresh) or not marked >> place & 1
            beside[place] |= fresh
            while fresh:
                beside[(fresh & -fresh).bit_length() - 1] |= 1 << place
                fresh &= fresh - 1
        marked |= own
        return is_new

    for marking in markings:
        put(marking, 0)
    is_growing = True
    while is_growing:
        is_growing = False
        for i, (needs, gives) in enumerate(sides):
            if i in fireable or all(
                marked >> p & 1 and all(beside[p] >> q & 1 for q, _ in needs if q != p) for p, _ in needs
            ):
                fireable.add(i)
                is_growing |= put(gives, reduce(and_, [beside[place] for place, _ in needs], marked))
    return sorted(fireable)


def _fused(net: PetriNet, cuts: list[Shortcut]) -> list[Shortcut]:
    alive, consumers = dict(enumerate(cuts)), defaultdict(set)
    for i, cut in alive.items():
        for place, _ in cut.transition.consumes:
            consumers[place].add(i)
    ends, fresh = {place for final in net.finals for place, _ in final}, len(cuts)
    for i in range(len(cuts)):
        silent, steps = alive[i]
        users = sorted({user for place, _ in silent.produces for user in consumers[place]})
        if silent.label is not None or not 0 < len(users) <= MOST_CONSUMERS or i in users:
            continue
        # Its tokens must all be used, and a user must not be able to need two firings at once.
        outputs = dict(silent.produces)
        arcs = [count for user in users for place, count in alive[user].transition.consumes if place in outputs]
        if (
            not ends.isdisjoint(outputs)
            or max(arcs) > 1
            or any(len(steps + alive[user].steps) > LONGEST for user in users)
        ):
            continue
        for place, _ in alive.pop(i).transition.consumes:
            consumers[place].remove(i)
        for user in users:
            alive[fresh] = Shortcut(_in_turn(silent, alive[user].transition), steps + alive[user].steps)
            for place, _ in alive[fresh].transition.consumes:
                consumers[place].add(fresh)
            fresh += 1
    return list(alive.values())


def _in_turn(first: Transition, second: Transition) -> Transition:
    given, needed = Counter(dict(first.produces)), Counter(dict(second.consumes))
    sides = Counter(dict(first.consumes)) + (needed - given), Counter(dict(second.produces)) + (given - needed)
    return Transition(second.id, second.label, *(tuple(sorted(side.items())) for side in sides))
