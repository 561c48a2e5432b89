"""The programme over slots, against the exhaustive search and against the programme over windows."""

import random
from collections import Counter

import pytest
from support.nets import SEEDS, net_of, net_of_tree, samples, tree_net
from support.oracle import assert_optimal

from ualign_cli import AlignOptions, PTrace
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree.counting import CountingProgramme
from ualign_cli.engines.tree.engine import TreeProgramme


def dated(chance, net, most):
    """Activities of the net on a few days. Some last until the next day."""
    instances = []
    for _ in range(chance.randint(0, most) if net.activities else 0):
        day = chance.randrange(3)
        instances.append((chance.choice(sorted(net.activities)), day, day + (chance.random() < 0.15)))
    return instances


def rank(net, problem, run):
    """What the rules for ties compare: cost, silent moves and blame."""
    flat = problem.net
    logged = Counter(activity for activity, _, _ in problem.trace.intervals)
    silent = blame = 0
    for transition, event in run:
        label = net.transitions[transition].label
        if label is None:
            silent += 1
        elif event < 0:
            blame += flat.blames[transition]
        else:
            logged[flat.activity_numbers[label]] -= 1
    blame += sum(flat.log_blames[activity] * count for activity, count in logged.items())
    return problem.cost_of(run), silent, blame if problem.is_settled else None


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_it_finds_the_optimum(is_open):
    chance, solved = random.Random(0), 0
    for net, costs, traces in samples(tree_net):
        aligner = Aligner.prepare(net, AlignOptions(costs=costs))
        model = aligner.open.model if is_open else aligner.model
        programme = CountingProgramme(model)
        for instances in [*traces, dated(chance, net, 7), dated(chance, net, 7)]:
            trace = PTrace.from_intervals(instances, open=is_open)
            problem = Problem(model.flat, trace, 0)
            try:
                run = programme.search(problem)
            except Declined:
                continue
            assert_optimal(aligner.conclude(trace, run, "tree").result(""), net, instances, costs)
            solved += 1
    assert solved > 2 * len(SEEDS)


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_it_settles_ties_as_the_programme_over_windows_does(is_open):
    chance, solved = random.Random(0), 0
    for net, costs, _ in samples(tree_net, traces=0):
        aligner = Aligner.prepare(net, AlignOptions(costs=costs))
        model = aligner.open.model if is_open else aligner.model
        counting, windows = CountingProgramme(model), TreeProgramme(model)
        for _ in range(5):
            trace = PTrace.from_intervals(dated(chance, net, 20), open=is_open)
            one, other = (Problem(model.flat, trace, 0) for _ in range(2))
            try:
                run = counting.search(one)
            except Declined:
                continue
            cost, silent, blame = rank(net, one, run)
            expected = rank(net, other, windows.search(other))
            assert (cost, silent) == expected[:2]
            assert expected[2] in (blame, None)
            assert aligner.conclude(trace, run, "tree").cost == cost
            solved += 1
    assert solved > 2 * len(SEEDS)


@pytest.mark.parametrize("days", [3, 300], ids=["ties in the same pass", "too dear for that"])
def test_a_loop_with_far_too_many_ideals_is_decided(days):
    places = "jklmnpqrstu"
    body = [(name, places[i], places[i + 1]) for i, name in enumerate("abcdefghvw")]
    net = net_of((None, "i", "j"), *body, (None, "u", "j"), (None, "u", "o"))
    instances = [(name, day, day) for day in range(days) for name in "abcdefghvw" * 5 + "c"]
    aligner = Aligner.prepare(net, AlignOptions(timeout=0))
    trace = PTrace.from_intervals(instances)
    problem = Problem(aligner.model.flat, trace, 0)
    run = aligner.closed.portfolio.search(problem)
    assert aligner.conclude(trace, run, "tree").cost == days
    assert problem.is_settled == (days == 3)


def test_a_tree_of_many_activities_is_left_to_the_other_engines():
    net = net_of_tree(("loop", ("or", *[f"a{number}" for number in range(100)]), None))
    assert Aligner.prepare(net, AlignOptions()).closed.portfolio.engine("counting") is None
