"""The chevron layout: a partial order as nested sequential and parallel groups. Every view draws this."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ualign_cli.core.alignment import Alignment, Pair

MAX_NESTING = 40


class Group(NamedTuple):
    """A `tangle` splits neither way, like an N shape. Its parts are single moves, and `edges` are their order."""

    kind: Literal["sequence", "parallel", "tangle"]
    parts: tuple["Layout", ...]
    edges: tuple[Pair, ...] = ()


Layout = int | Group
"""A move's index, or a group."""


def partition(nodes: Sequence[int], edges: Sequence[Pair], nesting: int = MAX_NESTING) -> Layout:
    """Lay out an order, given its nodes in rising, topological order and its transitive reduction.

    What lies deeper than `nesting` groups becomes a tangle, so the order is kept exactly in any case.
    """
    ancestors = dict.fromkeys(nodes, 0)
    for earlier, later in sorted(edges):
        ancestors[later] |= ancestors[earlier] | 1 << earlier

    def split(part: Sequence[int], depth: int) -> Layout:
        if len(part) == 1:
            return part[0]
        if depth < nesting:
            if len(stages := _stages(part, ancestors)) != 1:
                return Group("sequence", tuple([split(stage, depth + 1) for stage in stages]))
            if len(strands := _strands(part, ancestors)) > 1:
                return Group("parallel", tuple([split(strand, depth + 1) for strand in strands]))
        inside = set(part)
        return Group("tangle", tuple(part), tuple([edge for edge in edges if inside.issuperset(edge)]))

    return split(nodes, 0)


def _stages(nodes: Sequence[int], ancestors: dict[int, int]) -> list[Sequence[int]]:
    """Cut wherever all earlier nodes are ancestors of all later ones."""
    stages, end = [], len(nodes)
    earlier, common = sum([1 << node for node in nodes]), -1
    for i in range(len(nodes) - 1, -1, -1):
        earlier ^= 1 << nodes[i]
        common &= ancestors[nodes[i]]
        if earlier & common == earlier:
            stages.append(nodes[i:end])
            end = i
    return stages[::-1]


def _strands(nodes: Sequence[int], ancestors: dict[int, int]) -> list[list[int]]:
    """The connected components."""
    masks: list[int] = []
    for node in nodes:
        joined = sum([mask for mask in masks if mask & ancestors[node]])
        masks = [mask for mask in masks if not mask & joined] + [joined | 1 << node]
    return sorted([[node for node in nodes if mask >> node & 1] for mask in masks])


def both_sides(alignment: Alignment, nesting: int = MAX_NESTING) -> tuple[Layout, Layout]:
    """The layouts of the p-trace and of the model run."""
    sync = [i for i, move in enumerate(alignment.moves) if move.kind == "sync"]
    found = alignment.deviations
    return (
        partition(sorted([*sync, *found.log_only_events]), alignment.log_order, nesting),
        partition(sorted([*sync, *found.model_only_events]), alignment.model_order, nesting),
    )


def grid(nodes: Iterable[int], edges: Iterable[Pair]) -> dict[int, Pair]:
    """A (column, lane) for each node of a graph whose edges lead to higher numbers.

    A node's lane stays empty up to its last successor. So an edge that follows its source's lane, and turns
    just before its target's column, passes through no node.
    """
    column = dict.fromkeys(nodes, 0)
    sources = defaultdict(list)
    for earlier, later in sorted(edges):
        column[later] = max(column[later], column[earlier] + 1)
        sources[later].append(earlier)
    reach = {node: at + 1 for node, at in column.items()}
    for later, earlier_ones in sources.items():
        for earlier in earlier_ones:
            reach[earlier] = max(reach[earlier], column[later])
    cells: dict[int, Pair] = {}
    free_from: list[int] = []
    for node in sorted(column, key=column.__getitem__):
        at = column[node]
        lanes = [lane for source in sources[node] if free_from[lane := cells[source][1]] <= at]
        lane = min(lanes or [lane for lane, free in enumerate(free_from) if free <= at] or [len(free_from)])
        free_from[lane : lane + 1] = [reach[node]]
        cells[node] = at, lane
    return cells
