"""Put a net together step by step, with tests for emptiness, and turn it into a plain place/transition net.

A *gauge* counts the tokens on some places. It becomes a place that holds its capacity less that count, so a test
for emptiness takes the whole capacity and puts it back. The oldest token is taken first, so with room to spare, steps
that only pass through a gauge stay concurrent.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ualign_cli.core.net import Elastic, PetriNet
from ualign_cli.core.trees import reduce_to_tree
from ualign_cli.readers.models.draft import Draft

SPARE = 16  # a gauge's room beyond one token on each place; a log with longer cases widens it
WAITING = 2  # tokens that a repeating source lays out ahead; a log with overlapping work widens it


@dataclass(eq=False)
class Gauge:
    places: frozenset[int]
    capacity: int
    elastic: Elastic | None = None


class Step(NamedTuple):
    """`owner` is the id of the element that it stands for. A step `is_task` even where it has no label."""

    consumes: tuple[int, ...]
    produces: tuple[int, ...]
    owner: str
    label: str | None = None
    is_task: bool = False
    empty: tuple[Gauge, ...] = ()


class Builder:
    """Places are numbers, and a list that names one twice means two tokens."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.owners: list[str] = []  # by place
        self.steps: list[Step] = []
        self.gauges: list[Gauge] = []
        self.initial: list[int] = []
        self.final: list[int] = []
        self.elastic: dict[int, Elastic] = {}

    def place(self, owner: str) -> int:
        self.owners.append(owner)
        return len(self.owners) - 1

    def step(self, consumes: Iterable[int], produces: Iterable[int], owner: str, empty: Iterable[Gauge] = ()) -> None:
        self._add(Step(tuple(consumes), tuple(produces), owner, empty=tuple(empty)))

    def task(self, consumes: Iterable[int], produces: Iterable[int], owner: str, label: str | None) -> None:
        self._add(Step(tuple(consumes), tuple(produces), owner, label, True))

    def _add(self, step: Step) -> None:
        self.steps.append(step)
        self.draft.check_size(len(self.owners) + len(self.steps), 0)

    def gauge(self, places: Iterable[int], is_entered_once: bool = False, tokens: int = 0) -> Gauge:
        """One with room to spare. Places that are entered once at a time and never forked hold only one token."""
        inside = frozenset(places)
        is_single = is_entered_once and all(
            sum(map(inside.__contains__, side)) <= 1 for step in self.steps for side in step[:2]
        )
        widest = max([tokens, *(sum(map(inside.__contains__, step.produces)) for step in self.steps)])
        return self.limit(inside, 1) if is_single else self.limit(inside, len(inside) // 2 + widest + SPARE, "length")

    def limit(self, places: Iterable[int], capacity: int, elastic: Elastic | None = None) -> Gauge:
        self.gauges.append(Gauge(frozenset(places), capacity, elastic))
        return self.gauges[-1]

    def source(self, owner: str, target: int, repeats: bool) -> int:
        """A place whose token may yield one on the target, or any number, or none.

        It yields them as late as they are needed, so a limit on those that wait loses no run.
        """
        maybe = self.place(owner)
        self.step([maybe], [], owner)
        if repeats:
            self.step([maybe], [maybe, waiting := self.place(owner)], owner)
            self.step([waiting], [target], owner)
            self.limit({waiting, target}, WAITING, "overlap")
        else:
            self.step([maybe], [target], owner)
        return maybe

    def flatten(self) -> None:
        """Turn the gauges into places."""
        for gauge in self.gauges:
            room, capacity = self.place(""), gauge.capacity
            self.elastic |= {room: gauge.elastic} if gauge.elastic else {}
            for marking in (self.initial, self.final):
                marking += [room] * (capacity - sum(map(gauge.places.__contains__, marking)))
            for i, step in enumerate(self.steps):
                if gauge in step.empty or not gauge.places.isdisjoint(step.consumes + step.produces):
                    taken, given = (sum(map(gauge.places.__contains__, side)) for side in step[:2])
                    whole = capacity if gauge in step.empty else max(taken, given)
                    self.steps[i] = step._replace(
                        consumes=step.consumes + (room,) * (whole - taken),
                        produces=step.produces + (room,) * (whole - given),
                    )
        self.gauges = []

    def fused(self) -> "Builder":
        """Of a flat net: without the silent steps between two places that are a sole way out or a sole way in."""
        steps, twin = dict(enumerate(self.steps)), Builder(self.draft)
        twin.owners, twin.initial, twin.final, twin.elastic = (
            self.owners,
            list(self.initial),
            list(self.final),
            self.elastic,
        )
        leaving, entering = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
        for i, step in steps.items():
            for index, side in ((leaving, step.consumes), (entering, step.produces)):
                for place in side:
                    index[place].add(i)
        for i in list(steps):
            step = steps[i]
            if step.is_task or len(step.consumes) != 1 or len(step.produces) != 1:
                continue
            (before,), (after,) = step.consumes, step.produces
            is_only_way = leaving[before] == {i} or (entering[after] == {i} and after not in twin.initial + twin.final)
            if before == after or not is_only_way or before in twin.final or {before, after} & self.elastic.keys():
                continue
            del steps[i]
            leaving[before].remove(i)
            entering[after].remove(i)
            for other in leaving[before] | entering[before]:
                sides = (tuple(after if p == before else p for p in side) for side in steps[other][:2])
                steps[other] = Step(next(sides), next(sides), *steps[other][2:])
            leaving[after] |= leaving.pop(before)
            entering[after] |= entering.pop(before)
            twin.initial = [after if place == before else place for place in twin.initial]
        distinct = {
            (tuple(sorted(s.consumes)), tuple(sorted(s.produces)), s.is_task and s.owner): s
            for s in steps.values()
            if s.is_task or sorted(s.consumes) != sorted(s.produces)
        }
        twin.steps = list(distinct.values())
        return twin

    def fill(self, draft: Draft) -> None:
        """Of a flat net. A task's transitions all have its id; a further silent step of one element gets #2, #3, ..."""
        used = {place for step in self.steps for side in step[:2] for place in side}.union(self.initial, self.final)
        names = {place: f"p_{place:05}" for place in sorted(used)}
        draft.places, draft.labels, draft.arcs, draft.ids = {name: name for name in names.values()}, {}, [], {}
        counts = Counter({step.owner for step in self.steps if step.is_task})
        for number, step in enumerate(self.steps):
            key = f"t_{number:05}"
            counts[step.owner] += not step.is_task
            draft.labels[key] = step.label
            draft.ids[key] = (
                step.owner if step.is_task or counts[step.owner] == 1 else f"{step.owner}#{counts[step.owner]}"
            )
            draft.arcs += [(names[place], key, count) for place, count in Counter(step.consumes).items()]
            draft.arcs += [(key, names[place], count) for place, count in Counter(step.produces).items()]
        draft.initial, *draft.finals = (_named(marking, names) for marking in (self.initial, self.final))
        draft.elastic = {names[place]: kind for place, kind in self.elastic.items()}

    def is_block_structured(self) -> bool:
        self.fill(draft := Draft(""))
        return (
            reduce_to_tree(PetriNet.build(draft.places, draft.labels, draft.arcs, draft.initial, draft.finals))
            is not None
        )

    def finish(self) -> "Builder":
        """Fill the draft with the fused net, unless only the unfused one is block-structured. Returns the one taken."""
        self.flatten()
        fused = self.fused()
        taken = fused if fused.is_block_structured() or not self.is_block_structured() else self
        taken.fill(self.draft)
        return taken


def _named(marking: Sequence[int], names: dict[int, str]) -> dict[str, int]:
    return {names[place]: count for place, count in Counter(marking).items()}
