# cython: boundscheck=True, wraparound=True
"""How many cases pass each task, and which have a finding there (compiled)."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import cython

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
        record, count = decoded(result.encoded), result.count
        moves: list[Any] = record["moves"]
        marks, extra = set(), set()
        for finding in record["findings"]:
            kind, first, last = finding["kind"], finding["moves"][0], finding["moves"][-1]
            if kind == "overlap":
                marks.add(Mark(kind, moves[first]["transition"], moves[last]["transition"]))
            elif kind == "inserted":
                marks.add(mark := Mark(kind, _task_before(moves, first)))
                extra.add((mark, finding["activity"]))
            else:
                nearest = [moves[last]] if kind != "repeated" else moves[first::-1] + moves[first:]
                marks.add(Mark(kind, _first_task(nearest, finding["activity"])))
        for mark in marks:
            self.marked[mark].append(len(self.passing))
            self.cases[mark] += count
        for mark, activity in extra:
            self.extra[mark][activity] += count
        move: dict[str, Any]
        tasks = set()
        for move in moves:
            if move["kind"] == "sync":
                tasks.add(move["transition"])
        self.passing.append(tasks)
        self.passed.update(tasks if count == 1 else dict.fromkeys(tasks, count))


@cython.cfunc
def _task_before(moves: list[Any], position: cython.Py_ssize_t) -> Any:
    while position >= 0 and moves[position]["kind"] != "sync":
        position -= 1
    return moves[position]["transition"] if position >= 0 else None


@cython.cfunc
def _first_task(moves: list[Any], activity: Any) -> Any:
    for move in moves:
        if move["activity"] == activity and move["transition"]:
            return move["transition"]
    return None
