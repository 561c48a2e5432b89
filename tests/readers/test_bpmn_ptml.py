import pytest
from support.command import PAPER, records, ualign
from support.diagrams import BPMN, FLOWS, NODES, PTML, bpmn, ptml

from ualign_cli import UalignError, align, read_model


@pytest.mark.parametrize("document", [BPMN, PTML], ids=["bpmn", "ptml"])
def test_the_net_has_the_behaviour_of_the_diagram(write, document):
    net = read_model(write("model", document))
    results = [align(word, net) for word in ("abcf", "adbecbf", "abf", "abcdf", "abcef")]
    assert [result.cost for result in results] == [0, 0, 1, 1, 1]
    assert results[0].algorithm == "tree"
    assert all(read_model(write("again", document)) == net for _ in range(5))


@pytest.mark.parametrize(("document", "first"), [(BPMN, "a_id"), (PTML, "n1")], ids=["bpmn", "ptml"])
def test_runs_agree_and_show_no_banner(write, document, first):
    one, other = (ualign("batch", PAPER[0], write("model", document), "-q") for _ in range(2))
    assert records(one) == records(other)
    assert first in [move["transition"] for move in records(one)[0]["moves"]]
    assert one.stderr == ""


def test_a_loops_exit_keeps_its_place(write):
    net = read_model(write("tree", ptml(("sequence", ("xorLoop", "a", "b", "c"), "d"))))
    assert align("abacd", net).cost == 0


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            bpmn({**NODES, "which": "inclusiveGateway"}, FLOWS),
            r"inclusiveGateway 'which_id' \('which'\) cannot be converted",
        ),
        (bpmn({**NODES, "late": "boundaryEvent"}, FLOWS + " late>f"), "boundaryEvent 'late_id'"),
        (bpmn({**NODES, "b": "task <b:multiInstanceLoopCharacteristics/>"}, FLOWS), "task 'b_id'.*multiInstance"),
        (bpmn({**NODES, "b": 'subProcess <b:task id="inner"/>'}, FLOWS), "subProcess 'b_id'"),
        (bpmn(NODES, FLOWS + " a>f"), "task 'a_id'.*several outgoing flows"),
        (bpmn(NODES, FLOWS.replace("b>join", "b>end")), "not all joined.*parallelGateway 'split_id'"),
        (bpmn({**NODES, "lost": "task"}, FLOWS), "task 'lost_id'.*not on a path"),
        (ptml(("or", "a", "b")), "<or> 'n0' with 2 children cannot be converted"),
        (PTML.replace('targetId="n1"', 'targetId="n0"'), "'n0' is missing, or has two parents"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_converted_is_named(write, document, message):
    with pytest.raises(UalignError, match=message):
        read_model(write("model", document))
