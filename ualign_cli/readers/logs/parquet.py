"""A log as a Parquet file. Each column is read by itself, so one that is not used cannot fail a run."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice, pairwise
from typing import IO

import pyarrow as pa
from pyarrow import parquet

from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_BATCH_BYTES
from ualign_cli.core.text import printable, quoted
from ualign_cli.readers.logs.arrow import blocks_of_batches, bytes_column, text_column, text_scalar
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.open_table import OpenTable
from ualign_cli.readers.logs.sampling import FIRST_ROWS, RUN_ROWS, RUNS, sampled_runs
from ualign_cli.readers.logs.table import TableSchema
from ualign_cli.readers.logs.table_rows import BLOCK_ROWS
from ualign_cli.readers.logs.workers.stretches import FileVersion, NotPlain, stretch_ends
from ualign_cli.readers.source import Source

LONGEST_CAUSE = 200  # characters of Arrow's own message
SAMPLED_ROWS = 250_000  # a group of rows can only be read from its start, so the sample is taken from so many
MANY_GROUPS = RUNS // 2  # from so many on, their first rows are spread widely enough for the sample
FEW_ROWS = RUN_ROWS * RUNS // (MANY_GROUPS - 1)  # the most that one of those gives
CAREFUL_ROWS = 16  # at a time, which cannot repeat a long value very often
LONG_VALUE = MAX_BATCH_BYTES // BLOCK_ROWS  # bytes; a batch of shorter ones is within the limit
ROW_BYTES = 100  # about the text of a row, by which its work is measured
OFFERS = 2  # to the workers: at the start, and after a first group that only the parent could read
FAULTS = (pa.ArrowException, OSError, ValueError, KeyError, OverflowError)


@contextmanager
def open_parquet(source: Source, file: LogFile) -> Iterator[list[OpenTable]]:
    try:
        columns = _Columns(source.seekable_file())
    except FAULTS as error:
        raise source.error(f"the Parquet file cannot be read ({_cause(error)}); export it again") from None
    header = columns.header
    groups = [i for i, count in enumerate(columns.group_rows) if count]

    @cache
    def sample(column: int) -> list[str]:
        try:
            return columns.sample(column, groups)
        except (*FAULTS, UalignError):  # which is told if the column is used
            return [""] * sum(map(len, sampled_runs(sum(columns.shares(groups).values()))))

    def batches_of(column: int, rest: list[int]) -> Iterator[pa.Array]:
        try:
            yield from columns.batches(column, rest, BLOCK_ROWS)
        except UalignError as error:
            raise source.error(f"column {quoted(header[column])}: {error}") from None
        except FAULTS as error:
            raise source.error(
                f"the Parquet file cannot be read (column {quoted(header[column])}: {_cause(error)}); export it again"
            ) from None

    def own_blocks(schema: TableSchema, constants: Mapping[int, str], begin: int, end: int) -> Iterator[Block]:
        """Of the groups from `begin` up to `end`."""
        batches = _batches(partial(batches_of, rest=groups[begin:end]), schema, constants)
        try:
            yield from blocks_of_batches(file, schema, batches, first_line(begin))
        except FAULTS as error:
            raise source.error(f"the Parquet file cannot be read ({_cause(error)}); export it again") from None

    def first_line(position: int) -> int:
        return 1 + sum(columns.group_rows[group] for group in groups[:position])

    def blocks(schema: TableSchema, constants: Mapping[int, str]) -> Iterator[Block]:
        done = 0  # groups

        def cut(workers: int) -> list[ParquetStretch]:
            rest = groups[done:]
            ends = stretch_ends(len(rest), ROW_BYTES * sum(columns.group_rows), workers)
            return [ParquetStretch(version, rest[begin:end], schema, constants) for begin, end in pairwise([0, *ends])]

        expansion = ROW_BYTES * sum(columns.group_rows) / os.path.getsize(source.path) if source.path else 1
        if source.path and len(groups) > 1 and (workers := file.workers_for(source.path, expansion)):
            version = FileVersion.of(source.path)
            for _ in range(OFFERS):
                for stretch, _ in workers.read(file, version, cut, first_line(done)):
                    done += len(stretch.groups)
                    source.tell_done(version.size * done // len(groups))
                if done < len(groups):
                    yield from own_blocks(schema, constants, done, done + 1)
                    done += 1
                if done == len(groups):
                    return
        yield from own_blocks(schema, constants, done, len(groups))

    yield [OpenTable(header, sample, blocks)]


def _batches(
    batches_of: Callable[[int], Iterator[pa.Array]], schema: TableSchema, constants: Mapping[int, str]
) -> Iterator[dict[int, pa.Array]]:
    stored = [i for i in schema.needed if i not in constants]
    for arrays in zip(*map(batches_of, stored or [0]), strict=True):
        repeated = {
            i: pa.repeat(text_scalar(value), len(arrays[0])) for i, value in constants.items() if i in schema.needed
        }
        yield dict(zip(stored, arrays, strict=False)) | repeated


@dataclass(frozen=True)
class ParquetStretch:
    """Some groups of rows."""

    file: FileVersion
    groups: list[int]
    schema: TableSchema
    constants: Mapping[int, str]

    def blocks(self) -> Iterator[tuple[Block, int]]:
        with self.file.opened() as stream:
            try:
                batches_of = partial(_Columns(stream).batches, groups=self.groups, size=BLOCK_ROWS)
                for batch in _batches(batches_of, self.schema, self.constants):
                    columns = {i: text_column(values) for i, values in batch.items()}
                    ids = columns[self.schema.case]
                    if ids.blanks():
                        raise NotPlain
                    yield self.schema.block(columns, range(len(ids))), len(ids)
            except (*FAULTS, UalignError):
                raise NotPlain from None


def _cause(error: Exception) -> str:
    return printable(str(error)[:LONGEST_CAUSE])


class _Columns:
    """The columns of a file, by their indices in the `header`."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = pa.PythonFile(stream, "r")
        self._metadata = parquet.ParquetFile(self._stream).metadata
        self._file = self._opened()
        self.header: list[str] = self._file.schema_arrow.names
        # A group's columns have metadata too, but Arrow aborts the process where that is damaged.
        groups = [self._metadata.row_group(i) for i in range(self._metadata.num_row_groups)]
        self.group_rows = [group.num_rows for group in groups]
        self._row_bytes = [group.total_byte_size // max(group.num_rows, 1) for group in groups]  # on average
        self._leaves: dict[str, list[int]] = {}  # a nested column is stored as several
        for leaf, path in enumerate(self._file.reader.column_paths):
            self._leaves.setdefault(path[0], []).append(leaf)

    def _opened(self, dictionaries: Sequence[int] = (), int96_unit: str = "us") -> parquet.ParquetFile:
        return parquet.ParquetFile(
            self._stream,
            metadata=self._metadata,
            read_dictionary=list(dictionaries) or None,
            pre_buffer=False,
            coerce_int96_timestamp_unit=int96_unit,
        )

    def shares(self, groups: list[int]) -> dict[int, int]:
        """How many rows the sample is taken from, by group."""
        if sum(self.group_rows) <= SAMPLED_ROWS:
            return {group: self.group_rows[group] for group in groups}
        spread = sorted({groups[(len(groups) - 1) * step // RUNS] for step in range(RUNS + 1)})
        if len(spread) < MANY_GROUPS:
            wanted = [SAMPLED_ROWS // len(spread)] * len(spread)
        else:
            later_groups = len(spread) - 1
            wanted = [FIRST_ROWS] + [RUN_ROWS * RUNS // later_groups] * later_groups
        return {group: min(self.group_rows[group], rows) for group, rows in zip(spread, wanted, strict=True)}

    def sample(self, column: int, groups: list[int]) -> list[str]:
        shares = self.shares(groups)
        runs = sampled_runs(sum(shares.values()))
        texts: list[str] = []
        position = 0
        for group, share in shares.items():
            end = position + share
            for values in self.batches(column, [group], min(share, BLOCK_ROWS)):
                stop = min(position + len(values), end)
                for run in runs:
                    if rows := range(max(run.start, position), min(run.stop, stop)):
                        texts += text_column(values.slice(rows.start - position, len(rows))).texts()
                position = stop
                if position == end:
                    break
        return texts

    def batches(self, column: int, groups: list[int], size: int) -> Iterator[pa.Array]:
        """Of `size` rows each, but for the last. Raises `UalignError` for text that would fill the memory."""
        name = self.header[column]
        leaves = self._leaves[name]
        if self.header.count(name) > 1:
            leaves = [leaves[self.header[:column].count(name)]]
        row_bytes = max([1, *(self._row_bytes[group] for group in groups)])
        step = max(min(size, MAX_BATCH_BYTES // row_bytes), 1)
        types = {self._metadata.schema.column(leaf).physical_type for leaf in leaves}
        if "BYTE_ARRAY" in types:
            if size <= FEW_ROWS and len(groups) == 1:  # sooner than a look through the whole dictionary
                group_bytes = row_bytes * max(self.group_rows[groups[0]], 1)  # which no value is above
                step = max(min(step, CAREFUL_ROWS, MAX_BATCH_BYTES // group_bytes), 1)
            elif self._may_repeat_long_values(leaves, groups):
                self._check_repeats(leaves, groups, step)
        arrays = _joined(_arrays(self._file, leaves, groups, step), size)
        if types == {"INT96"}:
            return map(_finest, arrays, _joined(_arrays(self._opened(int96_unit="ns"), leaves, groups, step), size))
        return arrays

    def _may_repeat_long_values(self, leaves: list[int], groups: list[int]) -> bool:
        """A dictionary holds a value once, however many rows have it. Its first row brings the whole of it."""
        file = self._opened(leaves)
        firsts = (values for group in groups for values in islice(_arrays(file, leaves, [group], 1), 1))
        return any(_longest_value(values) > LONG_VALUE for values in firsts)

    def _check_repeats(self, leaves: list[int], groups: list[int], step: int) -> None:
        for group in groups:
            for values in _arrays(self._opened(leaves), leaves, [group], step):
                if _unpacked_bytes(values) > MAX_BATCH_BYTES:
                    raise _too_large()


def _too_large() -> UalignError:
    return UalignError(
        f"{BLOCK_ROWS:,} rows hold more than the limit of {MAX_BATCH_BYTES >> 20} MB; shorten its values"
    )


def _arrays(file: parquet.ParquetFile, leaves: list[int], groups: list[int], size: int) -> Iterator[pa.Array]:
    batches = file.reader.iter_batches(size, groups, column_indices=leaves, use_threads=False)
    return (batch.column(0) for batch in batches)


def _joined(arrays: Iterable[pa.Array], size: int) -> Iterator[pa.Array]:
    """Arrow ends some arrays early, at the end of a group. These are of one size, so that columns keep in step."""
    waiting = None
    for values in arrays:
        if values.nbytes + (0 if waiting is None else waiting.nbytes) > MAX_BATCH_BYTES:
            raise _too_large()
        waiting = values if waiting is None else pa.concat_arrays([waiting, values])
        if len(waiting) >= size:
            yield waiting.slice(0, size)
            waiting = waiting.slice(size) if len(waiting) > size else None
    if waiting is not None:
        yield waiting


def _finest(micro: pa.Array, nano: pa.Array) -> pa.Array:
    """INT96 has nanoseconds and any year, and Arrow only one or the other: in nanoseconds, far years wrap around."""
    if pa.types.is_timestamp(nano.type) and nano.cast(micro.type, safe=False).equals(micro):
        return nano
    return micro


def _dictionaries(values: pa.Array) -> Iterator[pa.DictionaryArray]:
    if isinstance(values, pa.DictionaryArray):
        yield values
    elif isinstance(values, pa.StructArray):
        for inner in values.flatten():
            yield from _dictionaries(inner)
    elif hasattr(values, "values"):
        yield from _dictionaries(values.values)


def _longest_value(values: pa.Array) -> int:
    return max((bytes_column(each.dictionary).longest() for each in _dictionaries(values)), default=0)


def _unpacked_bytes(values: pa.Array) -> int:
    from pyarrow import compute  # which takes as long to load as the rest of Arrow

    lengths = (compute.binary_length(each.dictionary).take(each.indices) for each in _dictionaries(values))
    return sum(compute.sum(own).as_py() or 0 for own in lengths)
