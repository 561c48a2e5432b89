"""Ids for traces that have none, or that repeat an earlier one's."""

from collections.abc import Iterable


class TraceNamer:
    """Takes the ids of traces in log order. Each trace of a file gets an id of its own.

    `unnamed` counts the traces that had no id, and `repeats` how often each id came in its file.
    """

    def __init__(self) -> None:
        self.unnamed = 0
        self.repeats: dict[str, int] = {}
        self._traces = 0
        self._taken: set[str] = set()

    def begin_file(self) -> None:
        """An id may come again in another file, and then means the same case."""
        self._taken = set()

    def pass_over(self, traces: int) -> None:
        """Count those of a file in which each has an id of its own."""
        self._traces += traces

    def named(self, written_ids: Iterable[str]) -> list[str]:
        ids = []
        for written in written_ids:
            self._traces += 1
            if not written:
                self.unnamed += 1
            case = stem = written or f"#{self._traces}"
            while case in self._taken:
                self.repeats[stem] = self.repeats.get(stem, 1) + 1
                case = f"{stem}#{self.repeats[stem]}"
            self._taken.add(case)
            ids.append(case)
        return ids
