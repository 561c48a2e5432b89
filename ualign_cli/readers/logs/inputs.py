"""What a log is given as: its files and objects, and about how large they are."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.folders import files_in, is_folder, values_in_path
from ualign_cli.readers.logs.blocks import Workers
from ualign_cli.readers.source import PACKED_EXPANSION

# What a file's name suggests. A wrong guess costs only time.
TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xes", ".json", ".jsonl", ".ndjson")
STRETCHED_ENDINGS = (".csv", ".tsv", ".txt", ".jsonl", ".ndjson", ".parquet")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")  # the columns of each are chosen anew
FILES_PER_WORKER = 3  # at least, or some workers would wait long for the last
LARGEST_WHOLE_TABLE = 512 << 20  # bytes of text; a Dask worker holds all the rows of its task


class Input(NamedTuple):
    log: object  # a path, an open source or an object in memory
    in_path: Mapping[str, str]  # the columns that the names of its folders hold


def listed(log: object) -> Sequence[object]:
    is_several = type(log) in (list, tuple)  # not a subclass, which may be a log in itself
    return log if is_several and isinstance(log, Sequence) and log else [log]


def inputs_of(logs: Sequence[object]) -> list[Input]:
    inputs = []
    for log in logs:
        if isinstance(log, str | os.PathLike) and is_folder(log):
            inputs += [Input(path, values_in_path(log, path)) for path in files_in(log)]
        else:
            inputs.append(Input(log, {}))
    refuse_repeated_files([own.log for own in inputs])
    return inputs


def refuse_repeated_files(inputs: Sequence[object]) -> None:
    paths: set[str] = set()
    for given in inputs:
        if isinstance(given, str | os.PathLike):
            path = os.path.realpath(given)
            if path in paths:
                raise UalignError(f"{path}: it is given twice, which would double its events; give it once")
            paths.add(path)


def path_of(log: object) -> str:
    """Of a file on disk, and else empty."""
    if isinstance(log, str | os.PathLike) and log != "-" and os.path.isfile(log):
        return os.fsdecode(log)
    return ""


def text_bytes(path: str) -> int:
    return os.path.getsize(path) * (1 if path.lower().endswith(TEXT_ENDINGS) else PACKED_EXPANSION)


def is_read_whole(log: object, workers: Workers, worker_bytes: int) -> bool:
    """Whether one of the workers should read all of it, where each has about so many bytes of the log to read.

    A table that is much of that is shared better in stretches.
    """
    path = path_of(log)
    if not path or path.lower().endswith(WORKBOOK_ENDINGS):
        return False
    size = text_bytes(path)
    if not (path.lower().endswith(STRETCHED_ENDINGS) and workers.are_worth(size)):
        return True
    return size <= min(worker_bytes // FILES_PER_WORKER, LARGEST_WHOLE_TABLE)
