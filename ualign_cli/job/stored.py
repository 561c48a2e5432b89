"""Stored results for a job, parsed on several cores."""

from collections.abc import Iterator
from functools import partial

from ualign_cli.batch.resources import usable_cpus
from ualign_cli.core.result import Result
from ualign_cli.diagnosis.records import result_of
from ualign_cli.readers.parallel import in_order
from ualign_cli.readers.source import Path
from ualign_cli.readers.stored.results import parse_record, stored_lines

PIECE = 1 << 20  # characters
MOST_JOBS = 4  # one process cannot feed more

Lines = list[tuple[str, str]]


def stored_results(path: Path, with_alignments: bool) -> Iterator[Result]:
    """Without their alignments, results serve a summary and its gates, and nothing else."""
    work = partial(_parsed, with_alignments)
    for _, results in in_order(work, _pieces(path), min(usable_cpus(), MOST_JOBS), forks=True):
        yield from results


def _pieces(path: Path) -> Iterator[Lines]:
    piece, size = Lines(), 0
    for placed in stored_lines(path):
        piece.append(placed)
        if (size := size + len(placed[1])) > PIECE:
            yield piece
            piece, size = [], 0
    yield piece


def _parsed(with_alignments: bool, lines: Lines) -> list[Result]:
    return [result_of(parse_record(line, place), with_alignments) for place, line in lines]
