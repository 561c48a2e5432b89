"""A log in an XLSX, XLS or ODS workbook."""

from functools import partial
from itertools import chain, islice
from typing import Any

from python_calamine import CalamineWorkbook

from ualign_cli.core.text import examples, quoted
from ualign_cli.readers.delimited import TITLE_LINES, best_header
from ualign_cli.readers.logs.collector import Collector
from ualign_cli.readers.logs.column_names import header_score
from ualign_cli.readers.logs.table import SAMPLE_ROWS, Table, sample_of, text_of
from ualign_cli.readers.source import Source


def read_spreadsheet(source: Source, collector: Collector) -> None:
    """Read the sheet whose header names the most roles, and of those the longest."""
    score, found = partial(header_score, options=collector.options), []
    try:
        book = CalamineWorkbook.from_filelike(source.seekable_file())
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except BaseException as error:  # the library's panics are no `Exception`
        if isinstance(error, KeyboardInterrupt):
            raise
        raise source.error(f"this is no workbook that can be read ({error}); save it as XLSX or CSV") from None
    for sheet in (sheet for sheet in sheets if sheet.height):
        top = [
            (i, "", [*map(str.strip, map(_text, row))]) for i, row in enumerate(islice(sheet.iter_rows(), TITLE_LINES))
        ]
        at, _, header = best_header(top, score)
        found.append(((score(header), sheet.height), at, header, sheet))
    if not found:
        raise source.error("the log is empty: no sheet has any rows; check the export")
    _, at, header, sheet = max(found, key=lambda entry: entry[0])
    if others := [entry[3].name for entry in found if entry[3] is not sheet]:
        collector.note(f"read the sheet {quoted(sheet.name)}, and not {examples(others)}")
    numbered = islice(enumerate(sheet.iter_rows(), 1), at + 1, None)
    rows = ((line, cells) for line, row in numbered if any(cells := list(map(_text, row))))
    sample = list(islice(rows, SAMPLE_ROWS))
    Table(header, sample_of(sample), collector).add_rows(chain(sample, rows))


def _text(value: Any) -> str:
    """A workbook has no integers, so the id 7 comes as 7.0."""
    return text_of(int(value) if isinstance(value, float) and value.is_integer() else value)
