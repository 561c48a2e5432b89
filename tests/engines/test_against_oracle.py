"""Every engine, and every bound, against an exhaustive search on seeded random nets and traces."""

import pytest
from support.documents import sequence
from support.nets import SEEDS, bounded_net, is_safe, safe_net, samples, tree_net
from support.oracle import all_optimal, assert_optimal, optimum, reachable, signature_of

from ualign_cli import AlignOptions, PTrace, UalignError
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.astar.search import shortest_run
from ualign_cli.engines.astar.stubborn import StubbornSets
from ualign_cli.engines.bounds.pdhg_bound import PdhgBound
from ualign_cli.engines.bounds.table import MarkingGraph, TableBound
from ualign_cli.engines.exploration import explore
from ualign_cli.engines.flat.problem import Problem
from ualign_cli.engines.unfold.product import Product, model_side
from ualign_cli.engines.unfold.search import Unfolding


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize(
    ("algorithm", "make_net"),
    [
        *((algorithm, safe_net) for algorithm in ("unfold", "unfold-cost", "astar", "auto")),
        *((algorithm, tree_net) for algorithm in ("unfold", "unfold-cost", "astar", "auto", "tree")),
        *((algorithm, bounded_net) for algorithm in ("astar", "auto")),
    ],
)
def test_engines_find_the_optimum(algorithm, make_net, is_open):
    engines = []
    for number, (net, costs, traces) in enumerate(samples(make_net)):
        keep_silent = number % 4 == 0
        aligner = Aligner.prepare(net, AlignOptions(algorithm=algorithm, costs=costs, keep_silent=keep_silent))
        for instances in traces:
            result = aligner.align(PTrace.from_intervals(instances, open=is_open))
            assert_optimal(result, net, instances, costs, keep_silent)
            engines.append(result.algorithm)
    assert algorithm == "auto" or engines.count(algorithm) > 0.7 * len(engines)


@pytest.mark.parametrize("make_net", [safe_net, tree_net, bounded_net])
@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize("kind", ["plain", "sliced", "table", "pdhg"])
def test_each_bound_keeps_the_optimum(kind, make_net, is_open):
    """Small traces rarely need the later bounds, so each is put to both searches directly."""
    for net, costs, traces in samples(make_net, traces=2):
        aligner = Aligner.prepare(net, AlignOptions(costs=costs))
        model = aligner.open.model if is_open else aligner.model
        stubborn = StubbornSets(model.flat)
        for instances in traces:
            trace = PTrace.from_intervals(instances, open=is_open)
            problem = Problem(model.flat, trace, 0)
            runs = []
            if kind == "table":
                bound = TableBound(problem, MarkingGraph(model.flat))
                assert bound.fill_work() is not None
                bound.fill()
            elif kind == "pdhg":
                bound = PdhgBound(problem, stubborn.markings)
                for _ in range(3):
                    bound.learn(0, 0)
                runs.append(shortest_run(bound, stubborn))
            else:
                bound = getattr(model.relaxation, kind)(problem, stubborn.markings)
                problem.budget.charge(10**7)  # so that a lazy solve is due at once
                runs.append(shortest_run(bound, stubborn))
            if model.safeness.safe:
                runs.append(Unfolding(Product(problem, model_side(net), False), bound).next_run())
            for run in runs:
                assert_optimal(aligner.conclude(trace, run, kind).result(""), net, instances, costs)
                assert problem.lower_bound == optimum(net, instances, costs, is_open)[0]


@pytest.mark.parametrize("algorithm", ["unfold", "unfold-cost", "astar"])
def test_a_search_that_is_cut_short_has_a_true_lower_bound(algorithm):
    cut_short = 0
    for net, costs, traces in samples(safe_net, traces=1):
        aligner = Aligner.prepare(net, AlignOptions(algorithm=algorithm, costs=costs))
        least = optimum(net, traces[0], costs)[0]
        for work in (2_000, 8_000, 20_000, 50_000):
            problem = Problem(aligner.model.flat, PTrace.from_intervals(traces[0]), 0)
            cut_short += problem.budget.attempt(work, aligner.closed.portfolio.search, problem) is None
            assert problem.lower_bound <= least
    assert cut_short > len(SEEDS) / 4


def test_unfolding_refuses_exactly_the_nets_that_are_not_safe():
    verdicts = set()
    for net, _, (instances,) in samples(bounded_net, traces=1):
        verdicts.add(safe := is_safe(reachable(net)))
        if safe:
            result = Aligner.prepare(net, AlignOptions(algorithm="unfold")).align(PTrace.from_intervals(instances))
            assert_optimal(result, net, instances)
        else:
            with pytest.raises(UalignError, match="not 1-safe"):
                Aligner.prepare(net, AlignOptions(algorithm="unfold"))
    assert verdicts == {True, False}


@pytest.mark.parametrize("algorithm", ["unfold", "unfold-cost"])
@pytest.mark.parametrize("make_net", [safe_net, tree_net])
def test_all_optimal_equals_an_exhaustive_enumeration(make_net, algorithm):
    several = 0
    for net, _, traces in samples(make_net, traces=2, most=5):
        aligner = Aligner.prepare(net, AlignOptions(algorithm=algorithm))
        for instances in traces:
            trace, expected = PTrace.from_intervals(instances), all_optimal(net, instances)
            found = explore(aligner, trace, len(expected))
            assert {signature_of(net, result.alignment) for result in found.results} == expected
            assert not found.has_more
            if len(expected) > 1:
                several += 1
                fewer = explore(aligner, trace, len(expected) - 1)
                assert fewer.has_more and len(fewer.results) == len(expected) - 1
    assert several > len(SEEDS) / 4


@pytest.mark.parametrize("algorithm", ["unfold", "astar", "auto"])
def test_results_do_not_depend_on_earlier_traces(algorithm):
    for make_net in (safe_net, tree_net):
        for net, costs, traces in samples(make_net, traces=4):
            one, other = (Aligner.prepare(net, AlignOptions(algorithm=algorithm, costs=costs)) for _ in range(2))
            traces = list(map(PTrace.from_intervals, traces))
            assert list(map(one.align, traces)) == list(map(other.align, traces[::-1]))[::-1]


def test_sequential_costs_equal_those_of_pm4py():
    from pm4py.algo.conformance.alignments.petri_net.variants import dijkstra_no_heuristics
    from pm4py.objects.log.obj import Event, Trace
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

    compared = 0
    for net, _, traces in [*samples(safe_net, traces=1), *samples(tree_net, traces=1)]:
        if len(net.finals) > 1:
            continue
        peer, places = PetriNet(), [PetriNet.Place(name) for name in net.places]
        peer.places.update(places)
        for t in net.transitions:
            peer.transitions.add(made := PetriNet.Transition(t.id, t.label))
            for source, target in [(places[p], made) for p, _ in t.consumes] + [
                (made, places[p]) for p, _ in t.produces
            ]:
                add_arc_from_to(source, target, peer)
        markings = [Marking({places[p]: n for p, n in marking}) for marking in (net.initial, net.finals[0])]
        activities = [activity for activity, _, _ in traces[0]]
        case = Trace([Event({"concept:name": activity}) for activity in activities])
        expected = divmod(dijkstra_no_heuristics.apply(case, peer, *markings)["cost"], 10_000)
        for algorithm in ("unfold", "unfold-cost", "astar", "auto"):
            result = Aligner.prepare(net, AlignOptions(algorithm=algorithm)).align(
                PTrace.from_intervals(sequence(activities))
            )
            assert (result.cost, sum(move.kind == "silent" for move in result.alignment.moves)) == expected
        compared += 1
    assert compared > len(SEEDS)
