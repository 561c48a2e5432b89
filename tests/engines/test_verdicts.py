"""What is said of each case, against an exhaustive search on seeded random nets with many equal times."""

import random
from collections import Counter

import pandas
import pytest
from support.nets import SEEDS, bounded_net, fitting_instances, net_of, noisy_instances, safe_net, samples, tree_net
from support.oracle import accepts, can_avoid_overlap, closure, optimum

from ualign_cli import AlignOptions, Costs, LogOptions, PTrace, align, align_log, read_log
from ualign_cli.core.result import case_sets
from ualign_cli.engines.aligner import Aligner
from ualign_cli.engines.explaining import next_steps
from ualign_cli.engines.ties.parallel_blocks import ParallelBlocks


def tied_cases(chance, net):
    """Cases that have a few instants between them. Each comes again with its ties turned into real overlaps."""
    for make in (fitting_instances, fitting_instances, noisy_instances, noisy_instances):
        coarse = chance.choice([2, 3, 4])
        instances = [(name, start // coarse, end // coarse) for name, start, end in make(chance, net, 6)]
        if instances:
            yield [(name, 10 + 2 * start, 10 + 2 * end) for name, start, end in instances]
            for _ in range(3):
                yield [
                    (name, 10 + 2 * start, 10 + 2 * end + chance.choice([0, 0, 1])) for name, start, end in instances
                ]


def log_of(cases, **options):
    rows = [(f"c{number}", *instance) for number, case in enumerate(cases) for instance in case]
    table = pandas.DataFrame(rows, columns=["case", "activity", "start", "end"])
    return read_log(table, LogOptions(date_format="number", **options), jobs=1)


def deviating_moves(result):
    return [(move.kind, move.activity) for move in result.alignment.moves if move.kind in ("log", "model")]


def overlap_findings(result):
    return [finding for finding in result.findings if finding.kind == "overlap"]


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
@pytest.mark.parametrize("make_net", [safe_net, tree_net, bounded_net])
def test_a_case_has_an_overlap_only_where_every_such_alignment_has_one(make_net, is_open):
    seen = Counter()
    for seed in SEEDS:
        chance = random.Random(f"{make_net.__name__} {seed}")
        net = make_net(chance)
        aligner = Aligner.prepare(net, AlignOptions())
        for instances in tied_cases(chance, net):
            for ties_overlap in (False, True):
                result = aligner.align(PTrace.from_intervals(instances, open=is_open, touching_concurrent=ties_overlap))
                is_free = can_avoid_overlap(net, instances, deviating_moves(result), is_open, ties_overlap)
                assert (not overlap_findings(result)) == is_free, (seed, instances, ties_overlap)
                assert result.conformance == (
                    "deviating" if result.cost else "conforming" if is_free else "overlapping"
                )
                seen[bool(result.cost), bool(result.tally.overlaps), is_free] += 1
    assert all(seen[is_deviating, True, is_free] > 5 for is_deviating in (False, True) for is_free in (False, True))


@pytest.mark.parametrize("make_net", [safe_net, tree_net])
def test_a_log_judges_each_case_as_it_is_judged_alone_and_its_times_prove_each_overlap(make_net):
    differing = 0
    for seed in SEEDS[::3]:
        chance = random.Random(f"{make_net.__name__} {seed}")
        net = make_net(chance)
        cases = list(tied_cases(chance, net))
        if not cases:
            continue
        aligner = Aligner.prepare(net, AlignOptions())
        log = log_of(cases, details=True)
        for result in align_log(log, net, jobs=1):
            differing += bool(result.by_case)
            assert sorted(case for own in case_sets(result) for case in own.cases) == sorted(result.cases)
            for own in case_sets(result):
                for case in own.cases:
                    alone = aligner.align(PTrace.from_intervals(cases[int(case[1:])]))
                    assert (own.conformance, bool(overlap_findings(own))) == (
                        alone.conformance,
                        bool(overlap_findings(alone)),
                    )
                    rows = log.details.rows(int(case[1:]))
                    for finding in overlap_findings(own):
                        earlier, later = (rows[own.alignment.moves[move].event] for move in finding.moves)
                        assert log.details.end(earlier).time > log.details.start(later).time
    assert differing > 5


@pytest.mark.parametrize("is_open", [False, True], ids=["closed", "open"])
def test_the_tree_tells_of_an_overlap_what_the_replay_does(is_open, monkeypatch):
    answers = Counter()
    can_be_concurrent = ParallelBlocks.can_be_concurrent

    def noting(*arguments):
        answers[answer := can_be_concurrent(*arguments)] += 1
        return answer

    monkeypatch.setattr(ParallelBlocks, "can_be_concurrent", noting)
    for seed in SEEDS:
        chance = random.Random(f"turns {seed}")
        net = tree_net(chance)
        quick, general = (Aligner.prepare(net, AlignOptions()) for _ in range(2))
        general.closed.settler.parallel_blocks = general.open.settler.parallel_blocks = None
        for instances in tied_cases(chance, net):
            trace = PTrace.from_intervals(instances, open=is_open)
            assert quick.align(trace) == general.align(trace), (seed, instances)
    assert answers[False] > 20


def test_a_model_move_between_two_steps_hides_their_overlap():
    """a hands b a token directly, and another through m. With m skipped, they are no direct pair."""
    net = net_of(("a", "i", "p"), ("b", "p", "q"), ("m", "q", "o"), ("a", "i", "rs"), ("m", "r", "t"), ("b", "st", "o"))
    for algorithm in ("astar", "unfold"):
        result = align(PTrace.from_intervals([("a", 0, 2), ("b", 1, 3)]), net, AlignOptions(algorithm=algorithm))
        assert [finding.kind for finding in result.findings] == ["skipped"]


def late_order(alignment, move):
    """The visible steps of the run: those that do not depend on a move, and those that do."""
    run = [index for index, own in enumerate(alignment.moves) if own.kind in ("sync", "model")]
    causes = closure(run, alignment.model_order)
    return [i for i in run if i != move and move not in causes[i]], [i for i in run if move in causes[i]]


@pytest.mark.parametrize("make_net", [safe_net, tree_net])
def test_alternatives_and_either_order_are_just_what_the_model_accepts(make_net):
    seen = Counter()
    for net, _, traces in samples(make_net):
        aligner = Aligner.prepare(net, AlignOptions())
        for instances in traces:
            alignment = aligner.align(PTrace.from_intervals(instances)).alignment
            name = [move.activity for move in alignment.moves]
            for finding in alignment.findings:
                if finding.kind == "skipped":
                    before, after = ([name[i] for i in part] for part in late_order(alignment, finding.moves[0]))
                    others = sorted(net.activities - {finding.activity})
                    assert list(finding.alternatives) == [a for a in others if accepts(net, [*before, a, *after])]
                    seen["skipped", bool(finding.alternatives)] += 1
                elif finding.kind == "overlap" and not finding.back_to_back:
                    earlier, later = finding.moves
                    before, after = late_order(alignment, earlier)
                    swapped = [*before, later, earlier, *(i for i in after if i != later)]
                    assert finding.either_order == accepts(net, [name[i] for i in swapped])
                    names = [name[earlier], name[later]]
                    assert [finding.activity, finding.other] == (sorted(names) if finding.either_order else names)
                    seen["overlap", finding.either_order] += 1
    assert len(seen) == 4


@pytest.mark.parametrize("work", [next_steps.SEARCH_WORK, 0], ids=["by one search", "by aligning"])
@pytest.mark.parametrize("make_net", [safe_net, tree_net, bounded_net])
def test_next_has_each_activity_that_adds_no_cost(make_net, work, monkeypatch):
    monkeypatch.setattr(next_steps, "SEARCH_WORK", work)
    for net, _, traces in samples(make_net, traces=2, most=5):
        aligner = Aligner.prepare(net, AlignOptions())
        for instances in traces:
            result = aligner.align(PTrace.from_intervals(instances, open=True))
            costs = {a: optimum(net, [*instances, (a, 99, 99)], is_open=True)[0] for a in sorted(net.activities)}
            assert list(result.next) == [activity for activity, cost in costs.items() if cost == result.cost]


def test_next_looks_past_a_step_whose_skipping_is_free():
    net = net_of(("a", "i", "p"), ("b", "p", "q"), ("c", "q", "o"))
    assert align(PTrace.from_sequence("a", open=True), net, AlignOptions(costs=Costs(model={"b": 0}))).next == (
        "b",
        "c",
    )


def test_a_kept_silent_move_hides_an_overlap():
    net = net_of(("a", "i", "p"), (None, "p", "q"), ("b", "q", "o"))
    log = log_of([[("a", 0, 2), ("b", 1, 3)]])
    for keep_silent, conformance in ((False, "overlapping"), (True, "conforming")):
        results = align_log(log, net, AlignOptions(keep_silent=keep_silent), jobs=1)
        assert [result.conformance for result in results] == [conformance]
