import random
from itertools import product

import pytest
from support.oracle import closure, reduction

from ualign_cli.views.layout import Group, grid, partition


def random_order(chance):
    nodes = sorted(chance.sample(range(30), chance.randint(0, 12)))
    density = chance.random()
    ancestors = closure(nodes, [(a, b) for a in nodes for b in nodes if a < b and chance.random() < density])
    return nodes, reduction(ancestors, set(nodes)), {(a, b) for b in nodes for a in ancestors[b]}


def order_of(layout):
    """The nodes of a layout, and the order that a reader would take from it."""
    if isinstance(layout, int):
        return [layout], set()
    nodes, order = [], set()
    for part in layout.parts:
        inner, pairs = order_of(part)
        order |= pairs | (set(product(nodes, inner)) if layout.kind == "sequence" else set())
        nodes += inner
    ancestors = closure(nodes, layout.edges)
    return nodes, order | {(a, b) for b in nodes for a in ancestors[b]}


@pytest.mark.parametrize("nesting", [1, 2, 40])
def test_the_layout_keeps_exactly_the_order(nesting):
    chance = random.Random(nesting)
    for _ in range(1000):
        nodes, edges, order = random_order(chance)
        drawn, shown = order_of(partition(nodes, edges, nesting))
        assert (sorted(drawn), shown) == (nodes, order)


def test_only_what_splits_neither_way_is_a_tangle():
    n_shape = ((1, 3), (1, 4), (2, 4))
    edges = [(0, 1), (0, 2), *n_shape, (3, 5), (3, 6), (4, 5), (4, 6)]
    assert partition(range(7), edges) == Group(
        "sequence", (0, Group("tangle", (1, 2, 3, 4), n_shape), Group("parallel", (5, 6)))
    )


def test_no_edge_of_a_grid_passes_through_a_node():
    chance = random.Random(0)
    for _ in range(500):
        nodes, edges, _ = random_order(chance)
        cells = grid(nodes, edges)
        assert len(set(cells.values())) == len(nodes)
        for a, b in edges:
            assert cells[a][0] < cells[b][0]
            assert not {(column, cells[a][1]) for column in range(cells[a][0] + 1, cells[b][0])} & set(cells.values())
