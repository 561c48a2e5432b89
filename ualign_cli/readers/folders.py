"""A folder of files that together are one log, as Spark, Hive and daily exports leave them."""

import os
import re
from collections.abc import Iterator
from urllib.parse import unquote

from ualign_cli.core.errors import UalignError
from ualign_cli.readers.source import Path, name_of

# Hidden files, the marks and checksums of Hadoop and S3, the lock of an open workbook, and what Windows leaves.
_NO_DATA = r"(?is)\..*|_[^=]*|~\$.*|.*\.crc|.*_\$folder\$|thumbs\.db|desktop\.ini|readme(\..*)?"
_VERSIONED = {"_delta_log": "Delta", ".hoodie": "Hudi"}  # such a folder also holds rows that were since deleted
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def is_folder(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and given != "-" and os.path.isdir(given)


def files_in(folder: Path, may_be_empty: bool = False) -> list[str]:
    """At any depth, in the order of their names, where part-2 comes before part-10."""
    try:
        files = list(_walk(os.fsdecode(folder), frozenset()))
    except OSError as error:
        raise UalignError(f"{name_of(error.filename or folder)}: cannot be listed ({error.strerror})") from None
    if not files and not may_be_empty:
        raise UalignError(f"{name_of(folder)}: the folder holds no files of a log; check the path")
    return files


def _walk(folder: str, above: frozenset[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:  # a link that leads back
        return
    names = sorted(os.listdir(folder), key=_natural)
    for mark, kind in _VERSIONED.items():
        if mark in names:
            raise UalignError(
                f"{name_of(folder)}: this is a {kind} table, whose files also hold its earlier versions; "
                "export it as Parquet or CSV"
            )
    for name in names:
        if re.fullmatch(_NO_DATA, name):
            continue
        path = os.path.join(folder, name)
        if os.path.isdir(path):
            yield from _walk(path, above | {real})
        else:
            yield path


def _natural(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name


def values_in_path(folder: Path, file: str) -> dict[str, str]:
    """The columns that Hive keeps in the names of subfolders, as in region=North/part-0.parquet."""
    values = {}
    for name in os.path.dirname(os.path.relpath(file, os.fsdecode(folder))).split(os.sep):
        key, equals, value = name.partition("=")
        if key and equals:
            values[unquote(key)] = "" if value == _HIVE_NULL else unquote(value)
    return values


def would_be_read(path: str, folder: Path) -> bool:
    """Whether a file at this path would be one of the folder's."""
    inside = os.path.join(os.path.realpath(folder), "")
    real = os.path.realpath(path)
    names = real.removeprefix(inside).split(os.sep)
    return real.startswith(inside) and not any(re.fullmatch(_NO_DATA, name) for name in names)
