"""Reduce a net to a process tree whose leaves are its own transitions, silent ones too."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from ualign_cli.core.net import PetriNet

MAX_DEPTH = 200

Operator = Literal["leaf", "sequence", "choice", "parallel", "loop"]


@dataclass(eq=False, repr=False)
class Tree:
    """A loop runs its first child, then any number of times its second and the first again.

    A sequence with no children does nothing.
    """

    operator: Operator
    children: list["Tree"] = field(default_factory=list)
    transition: int = -1
    depth: int = 0


def _combine(operator: Operator, parts: list[Tree]) -> Tree:
    tree = Tree(operator)
    for part in parts:
        absorbed = part.operator == operator != "loop"
        tree.children += part.children if absorbed else [part]
        tree.depth = max(tree.depth, part.depth + (not absorbed))
    return tree


@dataclass(eq=False, repr=False)
class _Block:
    """A part of the net that has become one transition."""

    tree: Tree
    inputs: frozenset[int]
    outputs: frozenset[int]


class _Reduction:
    """Each rule keeps the net's complete runs and its 1-safeness, and says whether it applied."""

    def __init__(self, net: PetriNet) -> None:
        self.blocks: dict[int, _Block] = {}
        self.producers: dict[int, set[int]] = defaultdict(set)
        self.consumers: dict[int, set[int]] = defaultdict(set)
        self.unused = len(net.places)  # the next number for a place or a block
        arcs = [(t.consumes, t.produces, Tree("leaf", transition=i)) for i, t in enumerate(net.transitions)]
        for inputs, outputs, tree in [
            ((), net.initial, Tree("sequence")),
            *arcs,
            (net.finals[0], (), Tree("sequence")),
        ]:
            self.add(tree, frozenset(dict(inputs)), frozenset(dict(outputs)))

    def add(self, tree: Tree, inputs: frozenset[int], outputs: frozenset[int]) -> None:
        self.unused += 1
        self.blocks[self.unused] = _Block(tree, inputs, outputs)
        for place in inputs:
            self.consumers[place].add(self.unused)
        for place in outputs:
            self.producers[place].add(self.unused)

    def remove(self, number: int) -> _Block:
        block = self.blocks.pop(number)
        for place in block.inputs:
            self.consumers[place].remove(number)
        for place in block.outputs:
            self.producers[place].remove(number)
        return block

    def drop_place(self, place: int) -> None:
        for number in self.producers.pop(place, ()):
            self.blocks[number].outputs -= {place}
        for number in self.consumers.pop(place, ()):
            self.blocks[number].inputs -= {place}

    def sequences(self) -> bool:
        """A place that is the only output of its one producer and the only input of its one consumer."""
        before = len(self.blocks)
        for place in sorted(self.producers):
            if len(self.producers[place]) == len(self.consumers[place]) == 1:
                (a,), (b,) = self.producers[place], self.consumers[place]
                if a != b and len(self.blocks[a].outputs) == len(self.blocks[b].inputs) == 1:
                    first, second = self.remove(a), self.remove(b)
                    self.add(_combine("sequence", [first.tree, second.tree]), first.inputs, second.outputs)
        return len(self.blocks) < before

    def choices(self) -> bool:
        """Blocks with the same inputs and the same outputs."""
        alike = defaultdict(list)
        for number, block in self.blocks.items():
            alike[block.inputs, block.outputs].append(number)
        for (inputs, outputs), numbers in alike.items():
            if len(numbers) > 1:
                self.add(_combine("choice", [self.remove(n).tree for n in numbers]), inputs, outputs)
        return any(len(numbers) > 1 for numbers in alike.values())

    def _branch(self, number: int) -> tuple[int, int] | None:
        """The two places of a block that is alone in leaving the one and in entering the other."""
        block = self.blocks[number]
        if len(block.inputs) == len(block.outputs) == 1 and block.inputs != block.outputs:
            (entry,), (end,) = block.inputs, block.outputs
            if self.consumers[entry] == self.producers[end] == {number}:
                return entry, end
        return None

    def parallels(self) -> bool:
        """Branches between the same producers and consumers. A lone place there adds nothing to them."""
        branches, lone = defaultdict(list), defaultdict(list)
        for number in self.blocks:
            if ends := self._branch(number):
                key = frozenset(self.producers[ends[0]]), frozenset(self.consumers[ends[1]])
                branches[key].append((number, *ends))
        for place in sorted(self.producers):
            if self.producers[place] and self.consumers[place]:
                lone[frozenset(self.producers[place]), frozenset(self.consumers[place])].append(place)
        spare = [place for key, places in lone.items() for place in places[key not in branches :]]
        for (kept, _, _), *others in branches.values():
            if others:
                trees = [self.blocks[kept].tree] + [self.remove(number).tree for number, _, _ in others]
                self.blocks[kept].tree = _combine("parallel", trees)
                spare += [place for _, *ends in others for place in ends]
        for place in spare:
            self.drop_place(place)
        return bool(spare)

    def loops(self) -> bool:
        """A branch with a way back from its end to its entry, or a block that returns to its one place."""
        found = False
        for number in list(self.blocks):
            block = self.blocks.get(number)
            if block and len(block.inputs) == 1 and block.inputs == block.outputs:
                self._unroll(number)
                found = True
            elif block and (ends := self._branch(number)):
                for back in sorted(self.consumers[ends[1]]):
                    if (self.blocks[back].inputs, self.blocks[back].outputs) == (block.outputs, block.inputs):
                        block.tree = _combine("loop", [block.tree, self.remove(back).tree])
                        found = True
        return found

    def _unroll(self, number: int) -> None:
        """Split the place of a self-loop in two, with the repetition between them."""
        block = self.remove(number)
        (place,) = block.inputs
        self.unused += 1
        after = frozenset([self.unused])
        for consumer in sorted(self.consumers[place]):
            moved = self.remove(consumer)
            self.add(moved.tree, moved.inputs - block.inputs | after, moved.outputs)
        self.add(_combine("loop", [Tree("sequence"), block.tree]), block.inputs, after)


def reduce_to_tree(net: PetriNet) -> Tree | None:
    """The net as a process tree, or None where it is not block-structured (or nested deeper than 200)."""
    ends = [net.initial, *net.finals, *(side for t in net.transitions for side in (t.consumes, t.produces))]
    if len(net.finals) != 1 or not net.is_ordinary or not all(ends):
        return None
    reduction = _Reduction(net)
    for _ in range(2 * MAX_DEPTH):
        if not any([reduction.sequences(), reduction.choices(), reduction.parallels()]) and not reduction.loops():
            break
    block, *others = reduction.blocks.values()
    return None if others or block.inputs or block.outputs or block.tree.depth > MAX_DEPTH else block.tree
