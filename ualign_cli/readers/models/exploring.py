"""A walk through the markings of a small net that is being built."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from ualign_cli.readers.models.builder import Builder

Tokens = dict[int, int]


class TooLarge(Exception):
    pass


def markings(net: Builder, limit: int, watched: Collection[int] = ()) -> Iterator[tuple[Tokens, bool]]:
    """Of a flat net, depth first: markings, each with whether nothing can fire in it. Raises `TooLarge` past `limit`.

    A step that competes with no other, and takes from no `watched` place, fires at once. That keeps every
    dead marking and the most that a watched place can hold, and spares the interleavings of parallel branches.
    """
    steps = [(Counter(step.consumes), Counter(step.produces)) for step in net.steps]
    consumers = defaultdict(list)
    for number, (needs, _) in enumerate(steps):
        for place in needs:
            consumers[place].append(number)
    # Steps that take the same tokens are one free choice, which is as good as no competition.
    alone = [
        all(p not in watched and all(steps[o][0] == needs for o in consumers[p]) for p in needs) for needs, _ in steps
    ]
    stack = [dict(Counter(net.initial))]
    seen = {frozenset(stack[0].items())}
    while stack:
        tokens = stack.pop()
        near = dict.fromkeys(number for place in tokens for number in consumers[place])
        enabled = [n for n in near if all(tokens.get(place, 0) >= count for place, count in steps[n][0].items())]
        yield tokens, not enabled
        eager = next((steps[number][0] for number in enabled if alone[number]), None)
        for needs, gives in (steps[number] for number in reversed(enabled) if eager in (None, steps[number][0])):
            after = dict(tokens)
            for place, count in gives.items():
                after[place] = after.get(place, 0) + count
            for place, count in needs.items():
                after[place] -= count
                if not after[place]:
                    del after[place]
            if (key := frozenset(after.items())) not in seen:
                seen.add(key)
                stack.append(after)
        if len(seen) > limit:
            raise TooLarge
