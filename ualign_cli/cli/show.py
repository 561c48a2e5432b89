"""`ualign show`."""

from typing import Annotated

from ualign_cli.cli.flags import ResultsPath, ViewFlags, under
from ualign_cli.core.errors import UalignError

EXAMPLE = "ualign show results.jsonl --case 17 --format svg -o case-17.svg"

_which = under("What to show")


def command(
    results: ResultsPath,
    *,
    case: Annotated[str | None, _which("The variant of this case.", "ID")] = None,
    variant: Annotated[str | None, _which("The variant whose id is, or begins with, this.", "ID")] = None,
    view: ViewFlags,
) -> int:
    """Show the findings and the alignment of one stored case."""
    from ualign_cli.diagnosis.records import result_of
    from ualign_cli.readers.stored.results import find_record
    from ualign_cli.writers.files import check_outputs, write_file

    if (case is None) == (variant is None):
        raise UalignError("give either --case or --variant")
    check_outputs({"-o": view.path}, [results])
    write_file(view.path, view.render(result_of(find_record(results, case, variant))))
    return 0
