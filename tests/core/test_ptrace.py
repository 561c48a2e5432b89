import random
from itertools import permutations

import pytest
from support.oracle import instance_classes

from ualign_cli import PTrace, UalignError


def random_instances(chance, size):
    starts = [chance.randint(0, 6) for _ in range(size)]
    return [(chance.choice("ab"), start, start + chance.choice([0, 0, 1, 3])) for start in starts]


def relation(trace):
    return {(i, j) for i in range(len(trace)) for j in range(len(trace)) if trace.last[i] < trace.first[j]}


def test_traces_are_equal_exactly_when_their_orders_are_isomorphic():
    chance, shapes = random.Random(0), {}
    for _ in range(4000):
        instances = random_instances(chance, chance.randint(0, 5))
        shape = tuple(sorted(instance_classes(instances).values()))
        assert shapes.setdefault(shape, PTrace.from_intervals(instances)) == PTrace.from_intervals(instances)
    assert len({trace.id for trace in shapes.values()}) == len(shapes) > 300


@pytest.mark.parametrize("touching_ordered", [False, True])
def test_the_order_is_that_of_the_definition(touching_ordered):
    def precedes(a, b):
        both_instants = a[1] == a[2] == b[1] == b[2]
        return a[2] < b[1] or (touching_ordered and a[2] == b[1] and not both_instants)

    chance = random.Random(1)
    for _ in range(500):
        instances = [(f"e{i}", start, end) for i, (_, start, end) in enumerate(random_instances(chance, 6))]
        trace = PTrace.from_intervals(instances, touching_ordered=touching_ordered)
        found = {(trace.activities[i], trace.activities[j]) for i, j in relation(trace)}
        assert found == {(a[0], b[0]) for a, b in permutations(instances, 2) if precedes(a, b)}


def test_variant_ids_never_change():
    assert PTrace.from_intervals([("b", 0, 1), ("c", 2, 3), ("e", 4, 6), (" d ", 5, 7)]).id == "c308605931e1c832"
    assert PTrace.from_sequence(['Prüfung "1"\n', "検査\\\x01x"]).id == "388e79de9ee22e92"


def test_width_is_the_largest_antichain():
    assert PTrace.from_intervals([("a", 0, 9), ("b", 1, 2), ("c", 2, 3), ("d", 5, 6)]).width == 3
    assert PTrace.from_sequence([]).width == 0


def test_an_end_before_its_start_is_refused():
    with pytest.raises(UalignError, match="before its start"):
        PTrace.from_intervals([("a", 2, 1)])
