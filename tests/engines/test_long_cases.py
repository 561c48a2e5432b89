"""Cases of thousands of events, measured in counted work, and the stretches in which `tree` sweeps them."""

import random
from itertools import count

import pytest
from support.documents import sequence
from support.nets import SEEDS, net_of_tree, noisy_instances, samples, tree_net
from support.oracle import assert_optimal

from ualign_cli import AlignOptions, PTrace
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.protocol import Declined
from ualign_cli.engines.tree import programme, tuning

ROUNDS = 800
LOOP = net_of_tree(("loop", ("seq", "a", ("and", "b", "c", ("or", "d", ("seq", "x", "y"))), "z"), "r"))
LOOP_IN_A_BRANCH = net_of_tree(("loop", ("seq", "a", ("and", "b", "c", ("loop", "d", None)), "z"), "r"))


def solved(net, algorithm, round_of, rounds=ROUNDS, is_open=False):
    """The cost, the engine and the counted work, ties included, of a case that goes round the loop."""
    trace = PTrace.from_intervals(sequence("r".join(map(round_of, range(rounds)))), open=is_open)
    solver = Aligner.prepare(net, AlignOptions(algorithm=algorithm)).solver(trace)
    problem = Problem(solver.model.flat, trace, 0)
    found = solver.settler.settle(problem, trace, solver.portfolio.search(problem))
    return found.cost, solver.portfolio.current, problem.budget.spent


def every_other_deviates(number):
    return "abcdz" if number % 2 else "badcz"


@pytest.mark.parametrize("net", [LOOP, LOOP_IN_A_BRANCH], ids=["plain branches", "a loop in a branch"])
def test_auto_takes_little_more_work_than_tree_on_a_long_deviating_case(net):
    cost, engine, work = solved(net, "auto", every_other_deviates)
    tree_cost, _, tree_work = solved(net, "tree", every_other_deviates)
    assert (cost, engine) == (tree_cost, "tree") == (ROUNDS, "tree")
    assert work < 1.5 * tree_work


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_the_work_grows_as_the_length_does(is_open):
    _, _, work = solved(LOOP, "auto", every_other_deviates, is_open=is_open)
    cost, _, longer_work = solved(LOOP, "auto", every_other_deviates, 8 * ROUNDS, is_open)
    assert cost == 8 * ROUNDS
    assert longer_work < 10 * work


def test_a_long_case_that_fits_does_not_wait_for_tree():
    cost, engine, work = solved(LOOP_IN_A_BRANCH, "auto", lambda _: "acbdz")
    assert (cost, engine) == (0, "astar")
    assert work < solved(LOOP_IN_A_BRANCH, "tree", lambda _: "acbdz")[2] / 2


def looped_net(chance):
    """A loop round parallel work, which may have blocks and loops of its own."""
    names = (f"a{n}" for n in count())

    def subtree(size):
        if size == 1:
            return next(names) if chance.random() < 0.9 else None
        left = chance.randint(1, size - 1)
        return chance.choice(["seq", "seq", "or", "and", "and", "loop"]), subtree(left), subtree(size - left)

    block = "and", subtree(chance.randint(1, 3)), subtree(chance.randint(1, 2))
    loop = "loop", chance.choice([block, ("seq", subtree(1), block), ("or", block, subtree(1))]), subtree(1)
    return net_of_tree(chance.choice([loop, ("and", loop, subtree(1)), ("seq", loop, subtree(1))]))


def by_tree(aligner, trace):
    solver = aligner.solver(trace)
    run = solver.portfolio.engine("tree").search(Problem(solver.model.flat, trace, 0))
    return aligner.conclude(trace, run, "tree").result("")


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize("make_net", [tree_net, looped_net])
def test_short_stretches_keep_the_optimum(monkeypatch, make_net, is_open):
    monkeypatch.setattr(programme, "LONG_CASE", 0)
    monkeypatch.setattr(tuning, "STRETCH", 1)
    compared = 0
    for net, costs, (instances,) in samples(make_net, traces=1):
        try:
            result = by_tree(
                Aligner.prepare(net, AlignOptions(costs=costs)), PTrace.from_intervals(instances, open=is_open)
            )
        except Declined:
            continue
        assert_optimal(result, net, instances, costs)
        compared += 1
    assert compared > len(SEEDS) / 2


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_stretches_give_the_weight_and_blame_of_whole_windows(monkeypatch, is_open):
    def weighed(result):
        silent = sum(move.kind == "silent" for move in result.alignment.moves)
        return result.cost, silent, sorted(result.tally.log), sorted(result.tally.model)

    chance = random.Random(0)
    for net, costs, _ in samples(looped_net, traces=0):
        instances = []
        for offset in range(0, 500, 100):
            instances += [(name, start + offset, end + offset) for name, start, end in noisy_instances(chance, net, 12)]
        aligner, trace = Aligner.prepare(net, AlignOptions(costs=costs)), PTrace.from_intervals(instances, open=is_open)
        expected = weighed(by_tree(aligner, trace))
        with monkeypatch.context() as patch:
            patch.setattr(programme, "LONG_CASE", 0)
            patch.setattr(tuning, "STRETCH", chance.choice([1, 2, 5]))
            found = weighed(by_tree(aligner, trace))
        assert found[:2] == expected[:2]
        if not costs.log:  # else the programme may leave the tie open
            assert found == expected
