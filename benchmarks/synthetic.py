"""Seeded process trees at a given level of parallelism, their nets, and noisy logs of them."""

import random
from itertools import count
from typing import Any

import numpy
from pm4py.algo.simulation.tree_generator.variants import ptandloggenerator
from pm4py.objects.process_tree.obj import Operator

from ualign_cli import PetriNet

Instance = tuple[str, int, int]


def random_tree(parallelism: int) -> Any:
    """`parallelism` percent of the operators are parallel. There are no loops and no repeated labels."""
    random.seed(parallelism)
    numpy.random.seed(parallelism)
    share = parallelism / 100
    shape = {
        "min": 20,
        "mode": 25,
        "max": 30,
        "sequence": 0.7 * (1 - share),
        "choice": 0.3 * (1 - share),
        "parallel": share,
    }
    return ptandloggenerator.apply({**shape, "loop": 0, "or": 0, "silent": 0, "duplicate": 0})


def net_of(tree: Any) -> PetriNet:
    """The usual net, with ids that are the same in every run."""
    fresh, labels, arcs = (f"{n:04}" for n in count()), {}, []

    def step(label: str | None, inputs: list[str], outputs: list[str]) -> None:
        labels[name := "t" + next(fresh)] = label
        arcs.extend([*((place, name, 1) for place in inputs), *((name, place, 1) for place in outputs)])

    def block(node: Any, entry: str, end: str) -> None:
        size = len(node.children)
        starts, ends = [entry] * size, [end] * size
        if node.operator is None:
            step(node.label, [entry], [end])
        elif node.operator == Operator.SEQUENCE:
            starts[1:] = ends[:-1] = [next(fresh) for _ in range(size - 1)]
        elif node.operator == Operator.PARALLEL:
            starts, ends = ([next(fresh) for _ in range(size)] for _ in range(2))
            step(None, [entry], starts)
            step(None, ends, [end])
        for child, before, after in zip(node.children, starts, ends, strict=True):
            block(child, before, after)

    block(tree, "source", "sink")
    places = {node for arc in arcs for node in arc[:2]} - labels.keys()
    return PetriNet.build(places, labels, arcs, {"source": 1}, [{"sink": 1}])


def play_out(node: Any, now: int, chance: random.Random, work: list[Instance]) -> int:
    """Add one execution that begins after `now`, with random waits and durations, and return its end."""
    if node.operator is None:
        start = now + chance.randint(1, 10)
        work.append((node.label, start, start + chance.randint(1, 20)))
        return work[-1][2]
    if node.operator == Operator.XOR:
        return play_out(chance.choice(node.children), now, chance, work)
    if node.operator == Operator.PARALLEL:
        return max(play_out(child, now, chance, work) for child in node.children)
    for child in node.children:
        now = play_out(child, now, chance, work)
    return now


def noisy_trace(tree: Any, activities: list[str], noise: int, chance: random.Random) -> list[Instance]:
    """With `noise` percent chance, remove, insert or swap an event, and repeat that with the same chance."""
    work: list[Instance] = []
    end = play_out(tree, 0, chance, work)
    while work and chance.random() < noise / 100:
        i, j, kind = (
            chance.randrange(len(work)),
            chance.randrange(len(work)),
            chance.choice(["remove", "insert", "swap"]),
        )
        if kind == "remove":
            del work[i]
        elif kind == "insert":
            start = chance.randint(0, end)
            work.append((chance.choice(activities), start, start + chance.randint(1, 20)))
        else:
            work[i], work[j] = (work[j][0], *work[i][1:]), (work[i][0], *work[j][1:])
    return work
