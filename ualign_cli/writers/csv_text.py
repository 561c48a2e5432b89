"""Rows as CSV in which text stays text (compiled)."""

from collections.abc import Iterable, Iterator, Sequence

import cython

from ualign_cli.core.text import as_cell

Cell = str | int | float | bool | None

QUOTED = frozenset(',"\r\n')  # a cell with one of these
BATCH_LINES = 1000  # are encoded and written at once


def csv_lines(rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    lines = []
    for row in rows:
        lines.append(",".join([_written(cell) for cell in row]))
        if len(lines) == BATCH_LINES:
            yield "\n".join([*lines, ""]).encode()
            lines = []
    yield "\n".join([*lines, ""]).encode()


@cython.cfunc
def _written(cell: object) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return str(cell).lower() if isinstance(cell, bool) else str(cell)
    text: str = cell if type(cell) is str else str(cell)
    if _is_plain(text):
        return text
    text = as_cell(text)
    if not QUOTED.isdisjoint(text):
        return '"' + text.replace('"', '""') + '"'
    return text


@cython.cfunc
def _is_plain(text: str) -> cython.bint:
    """Most cells are printable ASCII that begins with a letter or a digit, and has no separator or quote."""
    character: cython.Py_UCS4
    for character in text:
        if not " " <= character <= "~" or character in ',;"':
            return False
    if not text:
        return True
    character = text[0]
    return character.isalnum()
