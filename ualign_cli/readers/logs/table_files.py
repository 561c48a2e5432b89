"""From the open tables of a log's files to blocks. Files with the same header are read by the same columns."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.headers import check_width
from ualign_cli.readers.logs.open_table import OpenTable
from ualign_cli.readers.logs.sampling import LONGEST_CELL, sampled
from ualign_cli.readers.logs.stray_rows import without_headers
from ualign_cli.readers.logs.table import TableSchema, choose_table_schema

Header = tuple[str, ...]


class TableFiles:
    """A part of a log may be too small or too one-sided to choose by, so the samples of several are pooled.

    A file's `in_path` are the columns that the names of its folders hold, each with its one value.
    """

    def __init__(self, schemas: Mapping[Header, TableSchema] | None = None) -> None:
        self._pooled: dict[Header, list[list[str]]] = {}  # by column
        self.schemas = dict(schemas or {})  # those that were chosen by a pooled sample

    def pool(self, tables: Iterable[OpenTable], in_path: Mapping[str, str]) -> None:
        for table in tables:
            header, constants = _whole_header(table, in_path)
            for column, values in enumerate(self._pooled.setdefault(header, [[] for _ in header])):
                values += _sample(table, constants, column)

    def blocks(self, tables: Iterable[OpenTable], file: LogFile, in_path: Mapping[str, str]) -> Iterator[Block]:
        for table in tables:
            header, constants = _whole_header(table, in_path)
            schema = self.schemas.get(header)
            if schema is None and not file.is_whole_log and not (table.header and table.sample(0)):
                file.is_empty = True
                continue
            check_width(len(table.header), file)
            file.schema = schema = schema or self._choose(table, header, constants, file)
            if constants and constants.keys().isdisjoint(schema.needed):
                blocks = table.blocks(replace(schema, header=schema.header[: len(table.header)]), {})
            else:
                blocks = table.blocks(schema, constants)
            first = next(blocks, None)
            if first is None:
                file.is_empty = not (file.is_whole_log or file.ignored)
                continue
            yield first
            yield from blocks

    def _choose(self, table: OpenTable, header: Header, constants: Mapping[int, str], file: LogFile) -> TableSchema:
        pooled = self._pooled.pop(header, None)

        @cache
        def sample(column: int) -> list[str]:
            return sampled(pooled[column]) if pooled and pooled[0] else _sample(table, constants, column)

        schema = choose_table_schema(file, header, without_headers(header, sample))
        if pooled:
            self.schemas[header] = schema
        return schema


def _whole_header(table: OpenTable, in_path: Mapping[str, str]) -> tuple[Header, dict[int, str]]:
    added = {name: value for name, value in in_path.items() if name not in table.header}
    return (*table.header, *added), dict(enumerate(added.values(), len(table.header)))


def _sample(table: OpenTable, constants: Mapping[int, str], column: int) -> list[str]:
    if column in constants:
        return [constants[column]] * len(table.sample(0)) if table.header else []
    return [text[:LONGEST_CELL] for text in table.sample(column)]
