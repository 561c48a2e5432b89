"""A finding as one plain sentence. Every view uses these, and the text is not yet escaped."""

from collections.abc import Iterable
from functools import lru_cache

from ualign_cli.core.accepted import Topic
from ualign_cli.core.result import Told

SENTENCES = {
    "out_of_order": "{0} was done out of order",
    "early": "{0} came before {1}, and belongs after it",
    "late": "{0} came after {1}, and belongs before it",
    "skipped": "{0} was skipped",
    "replaced": "{1} was done in place of {0}",
    "repeated": "{0} was done more often than the model allows",
    "inserted": "{0} was done where the model has no place for it",
    "overlap": "{0} overlapped {1}, and should end before it starts",
    "at_once": "{0} overlapped itself, where the model allows one at a time",
}


@lru_cache(1 << 12)
def sentence(finding: Told) -> str:
    kind, activity, other, is_early = finding
    if other is not None and kind == "out_of_order":
        kind = "early" if is_early else "late"
    elif kind == "overlap" and other == activity:
        kind = "at_once"
    elif other is not None and kind != "overlap":
        kind, activity, other = ("replaced", activity, other) if kind == "skipped" else ("replaced", other, activity)
    return SENTENCES[kind].format(activity, other)


def sentences(findings: Iterable[Told]) -> list[str]:
    """Of one case. Work that stood in for other work is one sentence, and so is what reads the same."""
    counts: dict[str, int] = {}
    for finding in findings:
        text = sentence(finding)
        counts[text] = counts.get(text, 0) + (finding[0] != "inserted" or finding[2] is None)
    return [text if count <= 1 else f"{text} ({count} times)" for text, count in counts.items()]


def sentence_for_all(topic: Topic, findings: Iterable[Told] = ()) -> str:
    """Of many cases: what they all share."""
    texts = set(map(sentence, findings)) if topic.kind == "out_of_order" else ()
    return texts.pop() if isinstance(texts, set) and len(texts) == 1 else sentence((*topic, False))
