"""The search on the folded net, against an exhaustive search on seeded random nets with equal branches."""

import random

import pytest
from support.nets import SEEDS, fitting_instances, net_of_tree, permuted, samples
from support.oracle import assert_optimal, blames, can_avoid_overlap, fewest_silent_without_overlap, reachable

from ualign_cli import AlignOptions, PTrace, align
from ualign_cli.core.folding import fold
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.flat.budget import Undecided
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.flat.weights import blame_of
from ualign_cli.engines.protocol import Declined


def random_tree(chance, size):
    if size == 1:
        return chance.choice([None, *"abcde"])
    operator, left = chance.choice(["seq", "seq", "or", "and", "loop"]), chance.randint(1, size - 1)
    first = random_tree(chance, left)
    return operator, first, first if operator == "and" and chance.random() < 0.5 else random_tree(chance, size - left)


def equal_branches_net(chance):
    """Two or three equal branches of any shape, perhaps beside another one, in a loop or after other work."""
    while True:
        branches = [random_tree(chance, chance.randint(1, 4))] * chance.randint(2, 3)
        tree = ("and", *branches, *[random_tree(chance, 2)] * (chance.random() < 0.2))
        tree = chance.choice([tree, ("loop", tree, "a"), ("seq", "b", tree), ("or", tree, "c")])
        net = permuted(chance, net_of_tree(tree))
        if fold(net) and reachable(net, 90):
            return net


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_the_folded_search_finds_the_optimum(is_open):
    declined = 0
    for net, costs, traces in samples(equal_branches_net, traces=2, most=6):
        aligner = Aligner.prepare(net, AlignOptions(costs=costs))
        for instances in traces:
            trace = PTrace.from_intervals(instances, open=is_open)
            solver = aligner.solver(trace)
            problem = Problem(solver.model.flat, trace, 0)
            try:
                result = aligner.conclude(trace, solver.portfolio.engine("folded").search(problem), "astar").result("")
            except Declined:
                declined += 1
                assert_optimal(aligner.align(trace), net, instances, costs)
                continue
            assert_optimal(result, net, instances, costs)
            assert problem.lower_bound == result.cost
    assert declined <= len(SEEDS) / 50


def test_the_least_names_are_blamed():
    for net, _, (instances,) in samples(equal_branches_net, traces=1, most=6):
        least = min(blames(net, instances), key=lambda moves: sum(blame_of(*move) for move in moves))
        tally = align(PTrace.from_intervals(instances), net).tally
        assert tuple(sorted([("log", a) for a in tally.log] + [("model", a) for a in tally.model])) == least


def test_a_case_overlaps_only_where_every_alignment_does():
    verdicts = set()
    for seed, (net, _, _) in enumerate(samples(equal_branches_net, traces=0)):
        if instances := fitting_instances(random.Random(seed), net, 5):
            result = align(PTrace.from_intervals(instances), net)
            assert_optimal(result, net, instances)
            assert (result.conformance == "conforming") == can_avoid_overlap(net, instances, ()), seed
            silent = fewest_silent_without_overlap(net, instances)
            assert silent in (None, sum(move.kind == "silent" for move in result.alignment.moves))
            verdicts.add(result.conformance)
    assert verdicts == {"conforming", "overlapping"} or len(SEEDS) < 100


def test_a_run_that_only_the_folded_net_has_is_declined():
    """The first `e` needs the first `b` and the first `d`, which no one branch has done."""
    branch = "seq", "a", ("and", ("or", ("seq", "x", "X"), "b"), ("or", ("seq", "y", "Y"), "d")), "e"
    net = net_of_tree(("and", branch, branch))
    instances = [(activity, i, i) for i, activity in enumerate("axdabyeXYe")]
    aligner, trace = Aligner.prepare(net, AlignOptions()), PTrace.from_intervals(instances)
    with pytest.raises(Declined):
        aligner.closed.portfolio.engine("folded").search(Problem(aligner.model.flat, trace, 0))
    result = aligner.align(trace)
    assert result.cost > 0
    assert_optimal(result, net, instances)


@pytest.mark.parametrize("pause", [0, 1], ids=["back to back", "with pauses"])
@pytest.mark.parametrize("extra", [[], [("a", 99, 99)]], ids=["fitting", "deviating"])
def test_many_branches_at_work_together_have_no_false_overlap(pause, extra):
    chance, instances = random.Random(1), list(extra)
    for _ in range(16):
        time = chance.randint(0, 10)
        for activity in chance.choice(["abd", "abcbd"]):
            instances.append((activity, time, end := time + chance.randint(1, 9)))
            time = end + pause
    net = net_of_tree(("and", *[("seq", "a", ("loop", "b", "c"), "d")] * 16))
    result = align(PTrace.from_intervals(instances), net)
    assert result.cost == len(extra)
    assert "overlap" not in {finding.kind for finding in result.findings}


def test_one_real_overlap_among_many_branches_is_the_only_one():
    instances = [("a", 0, 2), ("b", 1, 3), ("d", 4, 5)]
    for start in range(10, 22):
        instances += [(activity, start + 4 * step, start + 4 * step + 3) for step, activity in enumerate("abcbd")]
    net = net_of_tree(("and", *[("seq", "a", ("loop", "b", "c"), "d")] * 13))
    result = align(PTrace.from_intervals(instances), net)
    assert [(finding.kind, finding.activity, finding.other) for finding in result.findings] == [("overlap", "a", "b")]


def test_an_optimum_outlives_a_timeout_that_comes_while_it_is_lifted(monkeypatch):
    net = net_of_tree(("and", *[("seq", "a", "b")] * 3))
    instances = [(activity, i, i) for i, activity in enumerate("aabab")]
    aligner, trace = Aligner.prepare(net, AlignOptions()), PTrace.from_intervals(instances)
    engine = aligner.closed.portfolio.engine("folded")
    lifted = engine._lifted

    def lifted_too_late(problem, run):
        problem.budget.extend(0)
        return lifted(problem, run)

    monkeypatch.setattr(engine, "_lifted", lifted_too_late)
    result = aligner.align(trace)
    assert_optimal(result, net, instances)
    assert result.stats["tie_open"]


def test_a_run_that_is_late_and_cannot_be_lifted_leaves_no_tie_open(monkeypatch):
    def too_late(*_):
        raise Undecided("no time")

    aligner = Aligner.prepare(net_of_tree(("and", "a", "a")), AlignOptions())
    engine = aligner.closed.portfolio.engine("folded")
    monkeypatch.setattr(engine, "_lifted", too_late)
    monkeypatch.setattr(engine, "_lifted_at_any_times", lambda *_: None)
    problem = Problem(aligner.model.flat, PTrace.from_intervals([("a", 0, 0)]), 0)
    with pytest.raises(Declined):
        engine.search(problem)
    assert "tie_open" not in problem.stats


def test_nested_branches_fold_into_one():
    net = net_of_tree(("and", *[("seq", "a", ("and", *[("seq", "b", "c")] * 4))] * 3))
    folding = fold(net)
    copies = {t.label: len(own) for t, own in zip(folding.net.transitions, folding.copies, strict=True) if t.label}
    assert copies == {"a": 3, "b": 12, "c": 12}


@pytest.mark.parametrize(
    "tree",
    [("and", "a", "b"), ("seq", "a", "a"), ("and", ("seq", "a", "b"), ("seq", "b", "a")), ("or", "a", "a")],
)
def test_a_net_without_equal_parallel_branches_is_not_folded(tree):
    assert fold(net_of_tree(tree)) is None
