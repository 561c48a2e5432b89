"""What a model tells the reader of a log, beyond its labels."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from ualign_cli.core.net import Marking, PetriNet
from ualign_cli.core.text import folded

_Step = tuple[str | None, Marking, Marking]
"""A transition's label, what it needs and what it gives, in the direction of a walk."""


class Outline(NamedTuple):
    """`first` and `last` are the activities that can begin and end a run, where those are few.

    The rest is of a BPMN model. `activity_by_id` has None for an element that is no work, as a gateway or an event,
    and `other_names` are the names of such elements. Neither has a text that is also a label.
    """

    first: frozenset[str] = frozenset()
    last: frozenset[str] = frozenset()
    activity_by_id: Mapping[str, str | None] = {}
    other_names: frozenset[str] = frozenset()

    @classmethod
    def of(cls, net: PetriNet) -> "Outline":
        activities = net.activities
        forwards = [(own.label, own.consumes, own.produces) for own in net.transitions]
        backwards = [(own.label, own.produces, own.consumes) for own in net.transitions]
        ends = [_nearest_labels(forwards, [net.initial]), _nearest_labels(backwards, net.finals)]
        first, last = [labels if 2 * len(labels) <= len(activities) else frozenset() for labels in ends]
        by_id: dict[str, str | None] = dict.fromkeys(net.other_elements)
        if by_id:
            by_id |= {own.id: own.label for own in net.transitions if own.label}
        taken = set(map(folded, activities))
        return cls(
            first,
            last,
            {element: label for element, label in by_id.items() if element not in taken},
            frozenset(map(folded, net.other_elements.values())) - taken - {""},
        )

    def without(self, names: Set[str], pattern: str | None) -> "Outline":
        """Less the ids and names that the user's own options deal with."""
        taken = set(map(folded, names))

        def is_left(text: str) -> bool:
            return text not in taken and not (pattern and re.fullmatch(pattern, text))

        return self._replace(
            activity_by_id={element: label for element, label in self.activity_by_id.items() if is_left(element)},
            other_names=frozenset(filter(is_left, self.other_names)),
        )


NO_OUTLINE = Outline()


def _nearest_labels(steps: Sequence[_Step], markings: Iterable[Marking]) -> frozenset[str]:
    """The labels that silent steps alone may lead to. Tokens are not counted, so there may be more than is true."""
    lacking = [len(needs) for _, needs, _ in steps]
    takers = defaultdict(list)
    for index, (_, needs, _) in enumerate(steps):
        for place, _ in needs:
            takers[place].append(index)
    waiting = [place for marking in markings for place, _ in marking]
    labels = set()
    while waiting:
        for index in takers.pop(waiting.pop(), ()):
            lacking[index] -= 1
            if lacking[index]:
                continue
            label, _, gives = steps[index]
            if label is None:
                waiting += [place for place, _ in gives]
            else:
                labels.add(label)
    return frozenset(labels)
