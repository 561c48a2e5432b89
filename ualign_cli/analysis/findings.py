"""The findings of all cases: by topic for programs and gates, and by sentence for people."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ualign_cli.analysis.sentences import in_common, naming_its_step, subject_of
from ualign_cli.core.findings import Topic, sentence_of, topic_of
from ualign_cli.core.statement import Statement


class Row(NamedTuple):
    """A line of a list of findings. Its `sentence` is true of each of its `cases`, which are in the `case_sets`."""

    sentence: str
    cases: int
    case_sets: list[int]
    topics: list[Topic]


class Findings:
    """From the positions of the case sets that have each statement, and the number of cases in each set."""

    def __init__(self, stated_of: Mapping[Statement, Sequence[int]], sizes: Sequence[int]) -> None:
        self._stated_of = stated_of
        self._sizes = sizes
        self._cases = {said: self.count(set(positions)) for said, positions in stated_of.items()}
        self._topic = {said: topic_of(said) for said in stated_of}

    def count(self, case_sets: Iterable[int]) -> int:
        return sum(map(self._sizes.__getitem__, case_sets))

    def by_topic(self) -> dict[Topic, Row]:
        """Most frequent first."""
        statements = defaultdict(list)
        for said, topic in self._topic.items():
            statements[topic].append(said)
        rows = [self._row(self._sentence(own, naming_steps=True), own) for own in statements.values()]
        return {row.topics[0]: row for row in _ranked(rows)}

    def by_sentence(self) -> list[Row]:
        """Most frequent first. Topics that always go together, as those of a block do, share a row."""
        by_subject: dict[Hashable, list[Statement]] = defaultdict(list)
        for said in self._cases:
            by_subject[subject_of(said)].append(said)
        by_sentence: dict[str, list[Statement]] = defaultdict(list)
        for own in by_subject.values():
            by_sentence[self._sentence(own, naming_steps=False)] += own
        return _ranked(self._row(sentence, own) for sentence, own in by_sentence.items())

    def _sentence(self, statements: list[Statement], naming_steps: bool) -> str:
        cases: dict[Statement, int] = defaultdict(int)
        for said in statements:
            cases[naming_its_step(said) if naming_steps else said] += self._cases[said]
        return sentence_of(in_common(cases))

    def _row(self, sentence: str, statements: list[Statement]) -> Row:
        case_sets = sorted({position for said in statements for position in self._stated_of[said]})
        topics = sorted({self._topic[said] for said in statements}, key=in_reading_order)
        return Row(sentence, self.count(case_sets), case_sets, topics)


def in_reading_order(topic: Topic) -> tuple[str, str, str]:
    return topic.activity, topic.kind, topic.other or ""


def _ranked(rows: Iterable[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (-row.cases, in_reading_order(row.topics[0]), row.sentence))
