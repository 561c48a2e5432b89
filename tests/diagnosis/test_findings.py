import pytest
from support.nets import net_of

from ualign_cli import AlignOptions, Costs, PTrace, align

LINE = net_of(*((name, [f"p{i}"], [f"p{i + 1}"]) for i, name in enumerate("abcde")), initial=["p0"], finals=[["p5"]])


def found(trace, **options):
    return [(f.kind, f.activity, f.other) for f in align(trace, LINE, AlignOptions(**options)).findings]


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ("abcde", []),
        ("abde", [("skipped", "c", None)]),
        ("abbcde", [("repeated", "b", None)]),
        ("abxcde", [("inserted", "x", None)]),
        ("acdbe", [("out_of_order", "b", "c")]),
        ("adbce", [("out_of_order", "d", "c")]),
        ("abxde", [("inserted", "x", "c"), ("skipped", "c", "x")]),
        ("xbcde", [("inserted", "x", "a"), ("skipped", "a", "x")]),
        ("xabde", [("inserted", "x", None), ("skipped", "c", None)]),
        ("abxyde", [("inserted", "x", None), ("inserted", "y", None), ("skipped", "c", None)]),
        ("acdbbe", [("out_of_order", "b", "c"), ("repeated", "b", None)]),
    ],
)
def test_deviating_moves_become_findings(trace, expected):
    assert sorted(found(trace), key=str) == sorted(expected, key=str)


def test_an_overlap_names_both_activities():
    trace = PTrace.from_intervals([("a", 0, 0), ("b", 1, 3), ("c", 2, 4), ("d", 5, 5), ("e", 6, 6)])
    assert found(trace) == [("overlap", "b", "c")]


def test_a_move_that_costs_nothing_is_no_finding():
    assert found("abxe", costs=Costs({"x": 0}, {"c": 0})) == [("skipped", "d", None)]
