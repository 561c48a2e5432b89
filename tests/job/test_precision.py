"""Precision on sequential logs that fit, against its definition and against pm4py."""

import random
from collections import Counter, defaultdict

import pandas
import pytest
from support.command import CLAIMS
from support.nets import SEEDS, bounded_net, fitting_instances, safe_net, samples, tree_net
from support.oracle import finishing, successors

from ualign_cli import LogOptions, align_log, check_log, read_log


def by_definition(net, words):
    alive = finishing(net)

    def steps(markings):
        found, reached = defaultdict(set), list(markings)
        for marking in reached:
            for t, after in successors(net, marking):
                if after in alive and t.label:
                    found[t.label].add(after)
                elif after in alive and after not in reached:
                    reached.append(after)
        return found

    weight, taken, allowed = Counter(), defaultdict(set), {}
    for word in words:
        markings = {net.initial}
        for i, activity in enumerate(word):
            weight[word[:i]] += 1
            taken[word[:i]].add(activity)
            markings = (allowed.get(word[:i]) or allowed.setdefault(word[:i], steps(markings)))[activity]
    return sum(w * len(taken[p]) for p, w in weight.items()) / sum(w * len(allowed[p]) for p, w in weight.items())


def precision(net, words):
    rows = [(case, activity, i) for case, word in enumerate(words) for i, activity in enumerate(word)]
    log = pandas.DataFrame(rows, columns=["case", "activity", "timestamp"])
    return check_log(log, net, precision=True, jobs=1).summary["precision"]


@pytest.mark.parametrize("make_net", [safe_net, tree_net, bounded_net])
def test_it_equals_its_definition(make_net):
    compared = 0
    for seed, (net, _, _) in enumerate(samples(make_net, traces=0)):
        chance = random.Random(seed)
        words = [tuple(a for a, _, _ in case) for _ in range(6) if (case := fitting_instances(chance, net))]
        if words:
            assert precision(net, words) == pytest.approx(by_definition(net, words)), seed
            compared += 1
    assert compared > len(SEEDS) / 4


def test_it_equals_that_of_pm4py_on_the_sample():
    import pm4py
    from pm4py.objects.log.obj import Event, EventLog, Trace

    log = read_log(CLAIMS[0], LogOptions(order="file"))
    words = [v.trace.activities for v, r in zip(log.variants, align_log(log, CLAIMS[1]), strict=True) if not r.cost]
    cases = EventLog([Trace([Event({"concept:name": activity}) for activity in word]) for word in words])
    assert precision(CLAIMS[1], words) == pytest.approx(
        pm4py.precision_alignments(cases, *pm4py.read_pnml(str(CLAIMS[1])))
    )
