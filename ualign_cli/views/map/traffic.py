"""How many cases pass each task, and which have a finding there."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ualign_cli.core.result import Result, decoded


class Mark(NamedTuple):
    """A kind of finding at a task's id. Extra work is marked after the task before it, or at None for the start.

    `other` is the second task of an overlap.
    """

    kind: str
    task: str | None
    other: str | None = None


class Traffic:
    """Call `add` with each result, in the summary's order."""

    def __init__(self) -> None:
        self.passed: Counter[str] = Counter()  # cases by task
        self.passing: list[set[str]] = []  # tasks by result
        self.marked: dict[Mark, list[int]] = defaultdict(list)  # the positions of the results
        self.cases: Counter[Mark] = Counter()
        self.extra: dict[Mark, Counter[str]] = defaultdict(Counter)  # what is inserted there

    def add(self, result: Result) -> None:
        record = decoded(result.encoded)
        moves, marks, extra = record["moves"], set(), set()
        for finding in record["findings"]:
            kind, first, last = finding["kind"], finding["moves"][0], finding["moves"][-1]
            if kind == "overlap":
                marks.add(Mark(kind, moves[first]["transition"], moves[last]["transition"]))
            elif kind == "inserted":
                before = next(
                    (moves[i]["transition"] for i in range(first, -1, -1) if moves[i]["kind"] == "sync"), None
                )
                marks.add(Mark(kind, before))
                extra.add((Mark(kind, before), finding["activity"]))
            else:
                nearest = [moves[last]] if kind != "repeated" else moves[first::-1] + moves[first:]
                own = (move["transition"] for move in nearest if move["activity"] == finding["activity"])
                marks.add(Mark(kind, next(filter(None, own), None)))
        for mark in marks:
            self.marked[mark].append(len(self.passing))
            self.cases[mark] += result.count
        for mark, activity in extra:
            self.extra[mark][activity] += result.count
        self.passing.append({move["transition"] for move in moves if move["kind"] == "sync"})
        self.passed.update(self.passing[-1] if result.count == 1 else dict.fromkeys(self.passing[-1], result.count))
