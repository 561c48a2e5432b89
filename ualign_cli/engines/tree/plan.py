"""Cut a process tree into regions: state machines whose edges are transitions or blocks of other regions."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ualign_cli.core.trees import Tree
from ualign_cli.engines.flat.net import FlatNet

ENTRY, EXIT = 0, 1


class Edge(NamedTuple):
    """A transition, or `branches` that run in parallel, or with neither a free step."""

    source: int
    target: int
    transition: int = -1
    branches: tuple["Plan", ...] = ()


@dataclass(eq=False, repr=False)
class Plan:
    """A region that is not `exact` can use no event twice: it has no cycle and no activity twice on a path.

    Its edges are in topological order. A loop in it, or a sequence that repeats an activity, is a block with
    one exact branch, and all regions below an exact one are exact.
    """

    exact: bool
    activities: frozenset[int]
    states: int = 2
    edges: list[Edge] = field(default_factory=list)

    def new_state(self) -> int:
        self.states += 1
        return self.states - 1


class Planner:
    """`contested` are the activities that two parallel branches share. Their events break the independence of
    the branches, so the programme does not take a trace that has one."""

    def __init__(self, net: FlatNet, tree: Tree) -> None:
        self.net = net
        self.contested: set[int] = set()
        self.cells = 0  # about the memory that the regions need, in words
        self.activities: dict[int, frozenset[int]] = {}  # by the identity of a subtree
        self.repeating: set[int] = set()
        self._survey(tree)
        self.root = self._region(tree, False)

    def _survey(self, tree: Tree) -> frozenset[int]:
        label = self.net.source.transitions[tree.transition].label if tree.operator == "leaf" else None
        found: set[int] = set() if label is None else {self.net.activity_numbers[label]}
        for child in tree.children:
            below = self._survey(child)
            if tree.operator == "parallel":
                self.contested |= found & below
            elif tree.operator == "sequence" and found & below:
                self.repeating.add(id(tree))
            found |= below
        self.activities[id(tree)] = frozenset(found)
        return self.activities[id(tree)]

    def _region(self, tree: Tree, exact: bool) -> Plan:
        plan = Plan(exact, self.activities[id(tree)])
        self._connect(plan, tree, ENTRY, EXIT)
        self.cells += 2 * plan.states**2 + self.net.activities
        return plan

    def _connect(self, plan: Plan, tree: Tree, source: int, target: int) -> None:
        if not plan.exact and (tree.operator == "loop" or id(tree) in self.repeating):
            plan.edges.append(Edge(source, target, branches=(self._region(tree, True),)))
        elif not tree.children:
            plan.edges.append(Edge(source, target, tree.transition))
        elif tree.operator == "parallel":
            branches = tuple([self._region(child, plan.exact) for child in tree.children])
            plan.edges.append(Edge(source, target, branches=branches))
        elif tree.operator == "choice":
            for child in tree.children:
                self._connect(plan, child, source, target)
        elif tree.operator == "sequence":
            states = [source, *(plan.new_state() for _ in tree.children[1:]), target]
            for i, child in enumerate(tree.children):
                self._connect(plan, child, states[i], states[i + 1])
        else:
            top, bottom = plan.new_state(), plan.new_state()
            plan.edges += [Edge(source, top), Edge(bottom, target)]
            self._connect(plan, tree.children[0], top, bottom)
            self._connect(plan, tree.children[1], bottom, top)
