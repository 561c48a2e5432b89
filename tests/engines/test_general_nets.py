"""The means for nets without structure, each against the exhaustive search."""

import random
from dataclasses import replace

import pytest
from support.command import DATA, needs_data
from support.nets import bounded_net, net_of, safe_net, samples, tree_net
from support.oracle import assert_optimal, optimum

from ualign_cli import AlignOptions, PTrace, align, read_log, read_model
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.astar.search import shortest_run
from ualign_cli.engines.astar.stubborn import StubbornSets
from ualign_cli.engines.bounds.pdhg_bound import PdhgBound
from ualign_cli.engines.flat.problem import Problem


def pumped(chance, net):
    """The net with a new place, which a visible loop fills without bound and another step drains."""
    pool, (fill, drain) = len(net.places), (((chance.randrange(len(net.places)), 1),) for _ in range(2))
    some = net.transitions[0]
    more = (
        replace(some, id="fill", label=chance.choice("abc"), consumes=fill, produces=(*fill, (pool, 1))),
        replace(some, id="drain", label=chance.choice(["a", "d", None]), consumes=(*drain, (pool, 1)), produces=drain),
    )
    return replace(net, places=(*net.places, "pool"), transitions=(*net.transitions, *more))


def test_unbounded_nets():
    for seed, (bounded, _, traces) in enumerate(samples(bounded_net, traces=2, most=5)):
        net = pumped(random.Random(seed), bounded)
        aligner = Aligner.prepare(net, AlignOptions())
        for instances in traces:
            trace, sets = PTrace.from_intervals(instances), StubbornSets(aligner.model.flat)
            assert_optimal(aligner.align(trace), net, instances)
            bound = PdhgBound(Problem(aligner.model.flat, trace, 0), sets.markings)
            for _ in range(3):
                bound.learn(0, 0)
            assert_optimal(aligner.conclude(trace, shortest_run(bound, sets), "astar").result(""), net, instances)


@pytest.mark.parametrize("make_net", [safe_net, tree_net, bounded_net])
def test_the_table_is_exact_and_a_beam_finds_real_runs(make_net):
    for net, costs, (instances,) in samples(make_net, traces=1):
        aligner, trace = Aligner.prepare(net, AlignOptions(costs=costs)), PTrace.from_intervals(instances)
        engine, flat = aligner.closed.portfolio.engine, aligner.model.flat
        exact = aligner.conclude(trace, engine("table").search(Problem(flat, trace, 0)), "table").result("")
        assert_optimal(exact, net, instances, costs)
        runs = engine("astar").good_runs(Problem(flat, trace, 0), exact.cost + 9)
        found = [aligner.conclude(trace, run, "astar").cost for run in runs]
        assert found == sorted(set(found), reverse=True) and found[-1] == exact.cost


def test_no_number_of_silent_moves_outweighs_a_deviation():
    net = net_of((None, "i", "p" * 3000), (None, "p", "q"), ("a", "q" * 3000, "o"), ("b", "i", "o"))
    result = align("a", net)
    assert (result.cost, len(result.alignment.moves)) == (0, 3002)


@needs_data
def test_real_cases_cut_short_cost_what_an_exhaustive_search_finds():
    net, chance = read_model(DATA / "benchmark/sepsis-imf20.pnml"), random.Random(0)
    aligners = [Aligner.prepare(net, AlignOptions(algorithm=a)) for a in ("tree", "astar", "unfold", "unfold-cost")]
    for variant in chance.sample(read_log(DATA / "benchmark/sepsis.xes.gz").variants, 25):
        whole = variant.trace
        instances = list(zip(whole.activities, whole.first, whole.last, strict=True))[: chance.randint(1, 9)]
        costs = {aligner.align(PTrace.from_intervals(instances, open=True)).cost for aligner in aligners}
        assert costs == {optimum(net, instances, is_open=True)[0]}
