import pytest
from support.nets import net_of

from ualign_cli.core.labels import match_labels


@pytest.mark.parametrize(
    ("labels", "activities", "matched", "notice"),
    [
        (["a+complete", "b+", "c\\ncomplete"], "abc", ["a", "b", "c"], "without their lifecycle suffix"),
        (["a+COMPLETE"], "a", ["a"], "without their lifecycle suffix"),
        (["a+complete"], ["a", "a+complete"], ["a+complete"], None),
        (["a", "a+complete"], "a", ["a", "a+complete"], "ambiguous"),
        (["a+start", "a+complete"], "a", ["a+start", "a+complete"], "ambiguous"),
        (["a b", "c"], ["a\xa0b", "c"], ["a\xa0b", "c"], "apart from white space or Unicode form"),
        (["\xe9", "c"], ["e\u0301", "c"], ["e\u0301", "c"], "apart from white space or Unicode form"),
        (["a", "tau_1"], "a", ["a", "tau_1"], "look silent"),
        (
            ["A", "B", "c"],
            "abc",
            ["A", "B", "c"],
            "only 1 of the log's 3 activities occur in the model. Only in the log: 'a', 'b'",
        ),
    ],
)
def test_labels_meet_activities(labels, activities, matched, notice):
    net = match_labels(net_of(*((label, "i", "o") for label in labels)), set(activities))
    assert [t.label for t in net.transitions] == matched
    assert notice in " ".join(net.notices) if notice else not net.notices
