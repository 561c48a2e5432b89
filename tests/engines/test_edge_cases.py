"""Tiny nets, each built around one trap."""

import pytest
from support.command import PAPER
from support.documents import sequence
from support.nets import net_of

from ualign_cli import AlignOptions, Costs, PTrace, UalignError, align, read_log
from ualign_cli.engines.astar.search import shortest_run
from ualign_cli.engines.astar.stubborn import StubbornSets
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.model import Model

ALGORITHMS = ["auto", "unfold", "unfold-cost", "astar", "tree"]


def aligned(instances, net, algorithm, **options):
    return align(PTrace.from_intervals(instances), net, AlignOptions(algorithm=algorithm, **options))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_running_example_has_the_counts_of_the_paper(algorithm):
    trace = read_log(PAPER[0]).variants[0].trace
    result = align(trace, PAPER[1], AlignOptions(algorithm=algorithm, keep_silent=True))
    found = result.alignment.deviations
    assert (result.cost, result.fitness, result.algorithm) == (3, 0.5, algorithm.replace("auto", "tree"))
    assert (len(found.log_only_events), len(found.model_only_events)) == (2, 2)
    assert (len(found.log_only_dependencies), len(found.model_only_dependencies)) == (3, 3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_long_event_counts_in_one_round_of_a_loop_only(algorithm):
    net = net_of((None, "i", "p"), ("a", "p", "q"), ("b", "q", "r"), (None, "r", "p"), (None, "r", "o"))
    assert aligned([("a", 0, 9), ("b", 2, 3), ("b", 6, 7)], net, algorithm).cost == 1


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_many_ties_cost_no_factorial(algorithm):
    net = net_of((None, "i", "p"), ("a", "p", "q"), ("b", "q", "p"), (None, "p", "o"))
    result = aligned([("a", 0, 0)] * 25 + [("b", 0, 0)] * 23, net, algorithm)
    assert (result.cost, len(result.alignment.deviations.overlaps)) == (2, 45)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_three_decided_statuses(algorithm):
    net = net_of(("a", "i", "p"), ("b", "p", "o"))
    statuses = [
        aligned([("a", 0, 2), ("b", start, end)], net, algorithm).status for start, end in [(3, 4), (2, 4), (-2, -1)]
    ]
    assert statuses == ["fitting", "order_deviation", "deviating"]


@pytest.mark.parametrize("algorithm", ALGORITHMS[:4])
def test_a_transition_without_output_has_to_fire(algorithm):
    net = net_of(("a", "i", "op"), ("drain", "p", ""))
    assert aligned(sequence("a"), net, algorithm).tally.model == ("drain",)


@pytest.mark.parametrize("algorithm", ALGORITHMS[:4])
def test_an_unreachable_final_marking_is_an_error(algorithm):
    with pytest.raises(UalignError, match=r"unreachable.*--final-marking"):
        aligned([], net_of(("a", "i", "p"), ("b", "pq", "o")), algorithm)


def test_an_unbounded_net_with_an_unreachable_final_marking_is_an_error():
    with pytest.raises(UalignError, match="unreachable"):
        aligned([], net_of((None, "i", "iq"), (None, "q", ""), ("b", "p", "o")), "astar")


@pytest.mark.parametrize("algorithm", ["auto", "astar"])
def test_an_unbounded_net_can_have_an_optimum(algorithm):
    net = net_of((None, "i", "iq"), ("b", "q", ""), (None, "q", ""), ("a", "i", "o"))
    result = aligned(sequence("bbb"), net, algorithm)
    assert (result.cost, result.tally.sync) == (1, ("b",) * 3)


def test_a_net_whose_own_cheapest_run_is_undecidable_gives_timeouts(monkeypatch):
    monkeypatch.setattr("ualign_cli.engines.aligner.PREPARATION_SECONDS", 0)
    net = net_of((None, "i", "iqq"), (None, "iqq", "i"), ("b", "iq", "o"))
    result = aligned(sequence("b"), net, "auto", timeout=0.3)
    assert (result.status, result.cost, result.lower_bound) == ("timeout", None, 0)
    assert "bounded" in result.message


def test_tree_says_that_a_net_does_not_reduce():
    n_shape = net_of(
        (None, "i", "ab"), ("a", "a", "cd"), ("b", "b", "e"), ("c", "c", "f"), ("d", "de", "g"), (None, "fg", "o")
    )
    with pytest.raises(UalignError, match="does not reduce to a process tree"):
        aligned([], n_shape, "tree")


def test_tree_leaves_an_activity_of_two_parallel_branches_to_a_search():
    net = net_of((None, "i", "pq"), ("a", "p", "r"), ("a", "q", "s"), (None, "rs", "o"))
    result = aligned(sequence("a"), net, "tree")
    assert (result.cost, result.algorithm) == (1, "astar")


def test_redundant_places_do_not_hide_the_blocks():
    net = net_of(("a", "i", "pqr"), ("b", "p", "st"), ("c", "qrst", "o"))
    assert Model(net, Costs()).tree is not None
    assert aligned(sequence("abc"), net, "tree").status == "fitting"


def test_a_long_case_on_a_long_net():
    net = net_of(*((f"a{i}", [f"p{i}"], [f"p{i + 1}"]) for i in range(3000)), initial=["p0"], finals=[["p3000"]])
    assert align([f"a{i}" for i in range(3000) if i != 1234], net).tally.model == ("a1234",)


def test_unfold_reports_its_work():
    stats = align("bcde", PAPER[1], AlignOptions(algorithm="unfold")).stats
    assert stats.keys() == {"queued", "visited", "cutoffs", "lp_solves", "seconds"}
    assert stats["queued"] >= stats["visited"] > 0


@pytest.mark.parametrize(("trace", "plain", "sliced"), [("abxd", 2, 2), ("dbca", 0, 4)])
def test_the_marking_equation_counts_events_and_the_sliced_one_sees_their_order(trace, plain, sliced):
    model = Model(net_of(("a", "i", "p"), ("b", "p", "q"), ("c", "q", "r"), ("d", "r", "o")), Costs())
    for bound, expected in ((model.relaxation.plain, plain), (model.relaxation.sliced, sliced)):
        problem, stubborn = Problem(model.flat, PTrace.from_sequence(trace), 0), StubbornSets(model.flat)
        # The work runs out as the first state is expanded, so what is proven is the bound at the root.
        assert problem.budget.attempt(160, shortest_run, bound(problem, stubborn.markings), stubborn) is None
        assert problem.lower_bound == expected
