"""The rules for ties, against an exhaustive search."""

import random
from hashlib import blake2b

import pytest
from support.command import DATA, needs_data
from support.nets import SEEDS, bounded_net, fitting_instances, net_of, permuted, safe_net, samples, tree_net
from support.oracle import assert_optimal, blames, fewest_silent_without_overlap

from ualign_cli import AlignOptions, PTrace, align, align_log, read_log, read_model
from ualign_cli.engines.aligner import Aligner

ENGINES = {safe_net: ["auto", "unfold", "unfold-cost"], tree_net: ["auto", "astar", "unfold"], bounded_net: ["auto"]}


def aligners(net, make_net):
    chance = random.Random(len(net.places))
    return [Aligner.prepare(permuted(chance, net), AlignOptions(algorithm=name)) for name in ENGINES[make_net] * 2]


def blame_number(kind, activity):
    """The fixed 20-bit number of a deviating move: from the BLAKE2b hash of its name, in the lower half for a log move.

    It is written out here, since stored baselines rely on the numbers never changing.
    """
    half = 2**19
    digest = blake2b(f"{kind} {activity}".encode(), digest_size=4).hexdigest()
    return {"log": 1, "model": 1 + half}[kind] + int(digest, 16) % half


def blame(result):
    return tuple(sorted([("log", a) for a in result.tally.log] + [("model", a) for a in result.tally.model]))


@pytest.mark.parametrize("make_net", ENGINES)
def test_every_engine_and_numbering_blames_the_least_names(make_net):
    tied = 0
    for net, _, traces in samples(make_net, most=6):
        prepared = aligners(net, make_net)
        for instances in traces:
            choices = blames(net, instances)
            least = min(choices, key=lambda moves: sum(blame_number(*move) for move in moves))
            assert {blame(aligner.align(PTrace.from_intervals(instances))) for aligner in prepared} == {least}
            tied += len(choices) > 1
    assert tied > len(SEEDS) / 10


@pytest.mark.parametrize("algorithm", ["tree", "astar", "unfold", "unfold-cost"])
def test_a_log_move_is_blamed_before_a_model_move(algorithm):
    """The model has `a` alone, or `a`, `b` and a third activity: either `b` is extra, or the third is missing."""
    for third in "cdefghij":
        net = net_of(("a", "i", "o"), ("a", "i", "p"), ("b", "p", "q"), (third, "q", "o"))
        assert blame(align("ab", net, AlignOptions(algorithm=algorithm))) == (("log", "b"),)


@pytest.mark.parametrize("make_net", ENGINES)
def test_a_case_overlaps_only_where_every_alignment_does(make_net):
    verdicts = []
    for seed, (net, _, _) in enumerate(samples(make_net, traces=0)):
        prepared, chance = aligners(net, make_net), random.Random(seed)
        for instances in filter(None, [fitting_instances(chance, net, 5) for _ in range(4)]):
            silent = fewest_silent_without_overlap(net, instances)
            for aligner in prepared:
                result = aligner.align(PTrace.from_intervals(instances, touching_concurrent=True))
                assert_optimal(result, aligner.model.net, instances)
                assert result.conformance == ("overlapping" if silent is None else "conforming"), seed
                assert silent in (None, sum(move.kind == "silent" for move in result.alignment.moves))
                verdicts.append(result.conformance)
    assert min(map(verdicts.count, ("conforming", "overlapping"))) > len(SEEDS) / 10


def test_more_silent_moves_are_taken_to_avoid_an_overlap():
    net = net_of(
        ("a", "i", "p"), ("b", "p", "o"), (None, "i", "qr"), ("a", "q", "s"), ("b", "r", "t"), (None, "st", "o")
    )
    assert align(PTrace.from_intervals([("a", 0, 2), ("b", 1, 3)]), net).conformance == "conforming"


def test_of_two_events_the_overlapping_one_is_logged():
    trace = PTrace.from_intervals([("a", 0, 2), ("b", 1, 3), ("b", 5, 6)])
    assert [f.kind for f in align(trace, net_of(("a", "i", "p"), ("b", "p", "o"))).findings] == ["repeated"]


def test_a_tie_that_takes_too_much_work_is_reported_as_open(monkeypatch):
    monkeypatch.setattr("ualign_cli.engines.ties.settle.REPLAY_WORK", 0)
    in_turn = ("a", "i", "p"), ("b", "p", "o")
    in_parallel = (None, "i", "qr"), ("a", "q", "s"), ("b", "r", "t"), (None, "st", "o")
    result = align(PTrace.from_intervals([("a", 0, 2), ("b", 1, 3)]), net_of(*in_turn, *in_parallel))
    assert (result.cost, result.stats["tie_open"]) == (0, True)


@needs_data
@pytest.mark.parametrize("name", ["sepsis-imf20", "receipt-imf20", "production-imf50", "permit-imf20"])
def test_real_logs_get_one_verdict(name):
    log, net = read_log(DATA / f"benchmark/{name.split('-')[0]}.xes.gz"), read_model(DATA / f"benchmark/{name}.pnml")
    runs = [(net, "auto"), *((permuted(random.Random(a), net), a) for a in ("auto", "astar", "unfold"))]
    first, *others = (
        [(r.conformance, blame(r)) for r in align_log(log, model, AlignOptions(algorithm=a))] for model, a in runs
    )
    assert all(other == first for other in others)
