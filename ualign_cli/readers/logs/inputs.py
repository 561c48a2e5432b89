"""What a log is given as: its files and objects, and about how large they are."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.folders import files_in, is_folder, values_in_path
from ualign_cli.readers.source import PACKED_EXPANSION

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xes", ".json", ".jsonl", ".ndjson")  # a wrong guess costs only time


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
