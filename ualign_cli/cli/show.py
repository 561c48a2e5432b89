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
    """Draw one stored alignment, and explain its deviations."""
    from ualign_cli.cli.views import render
    from ualign_cli.readers.stored.results import find_result
    from ualign_cli.writers.files import check_outputs, write_file

    if (case is None) == (variant is None):
        raise UalignError("give either --case or --variant")
    check_outputs({"-o": view.path}, [results])
    write_file(view.path, render(find_result(results, case, variant), view))
    return 0
