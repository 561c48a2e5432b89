"""Which files of a log the workers are offered to read whole, and when."""

import os
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise, takewhile
from typing import TYPE_CHECKING

from ualign_cli.readers.logs.blocks import Workers
from ualign_cli.readers.logs.formats import name_of_input
from ualign_cli.readers.logs.inputs import Input, path_of, text_bytes

if TYPE_CHECKING:
    from ualign_cli.readers.logs.workers.whole_files import FileReport, FileRun, WholeFile

# What a file's name suggests. A wrong guess costs only time.
STRETCHED_ENDINGS = (".csv", ".tsv", ".txt", ".jsonl", ".ndjson", ".parquet")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")  # the parent chooses the columns of each

FILES_PER_WORKER = 3  # at least, or some workers would wait long for the last
LARGEST_WHOLE_TABLE = 512 << 20  # bytes of text; stretches hold less of a Dask worker's memory
FEWEST_FILES = 2  # in one offer, since one file would keep only one worker busy
MOST_FILES = 2000  # in one offer, since each is looked at first, and again after a refusal
MOST_REFUSALS = 3  # in a row, after which the files are taken to be all too odd for workers


class Offers:
    """The log's `inputs` hold about `log_bytes` of text. `run_of` adds to some files what the parent knows."""

    def __init__(
        self,
        inputs: Sequence[Input],
        log_bytes: int,
        jobs: int,
        workers: Workers,
        run_of: Callable[[Sequence["WholeFile"]], "FileRun"],
    ) -> None:
        self._inputs = inputs
        self._log_bytes = log_bytes
        self._largest_table = min(log_bytes // (FILES_PER_WORKER * jobs), LARGEST_WHOLE_TABLE)
        self._workers = workers
        self._run_of = run_of
        self._next_offer = 0
        self._refusals = 0

    def reports_from(self, first: int) -> Iterator["FileReport"]:
        """On as many files as the workers read, from this one on. The parent must read the next."""
        if first < self._next_offer or self._refusals >= MOST_REFUSALS:
            return
        if not (self._workers.are_ready and self._workers.are_worth(self._log_bytes)):
            return
        offered = list(takewhile(self._is_read_whole, self._inputs[first : first + MOST_FILES]))
        if len(offered) < FEWEST_FILES:
            return
        runs = self._runs_of(offered)
        runs_read = 0
        for reports in self._workers.read_files(runs):
            self._refusals = 0
            runs_read += 1
            yield from reports
        if runs_read == 0:
            self._refusals += 1
        self._next_offer = first + sum(len(run.files) for run in runs[: runs_read + 1])  # past the one they refused

    def _is_read_whole(self, own: Input) -> bool:
        """Whether one worker should read all of it. A table that is much of the log is shared better in stretches."""
        path = path_of(own.log)
        if not path or path.lower().endswith(WORKBOOK_ENDINGS):
            return False
        size = text_bytes(path)
        has_stretches = path.lower().endswith(STRETCHED_ENDINGS) and self._workers.are_worth(size)
        return not has_stretches or size <= self._largest_table

    def _runs_of(self, offered: Sequence[Input]) -> list["FileRun"]:
        """Of about equal size. There are none where the files cannot be opened, or not by the workers."""
        from ualign_cli.readers.logs.workers.stretches import FileVersion, stretch_ends
        from ualign_cli.readers.logs.workers.whole_files import WholeFile

        try:
            paths = [path_of(own.log) for own in offered]
            versions = [FileVersion.of(os.path.realpath(path)) for path in paths]
            bytes_up_to = list(accumulate(max(text_bytes(path), 1) for path in paths))
        except OSError:  # which is told in that file's turn
            return []
        readers = self._workers.readers_of(versions[0])
        if not readers:
            return []
        files = [
            WholeFile(version, name_of_input(own.log), own.in_path)
            for version, own in zip(versions, offered, strict=True)
        ]
        size = bytes_up_to[-1]
        ends = sorted({bisect_left(bytes_up_to, end) + 1 for end in stretch_ends(size, size, readers)})
        return [self._run_of(files[begin:end]) for begin, end in pairwise([0, *ends])]
