"""`ualign report`."""

import os
from typing import Annotated

from ualign_cli.cli.flags import ResultsPath, output

EXAMPLE = "ualign report results.jsonl -o report.html"


def command(
    results: ResultsPath,
    path: Annotated[str, output("The HTML file.", "FILE", "--output", "-o")] = "report.html",
    title: Annotated[
        str | None, output("A line under the heading.  [default: the name of RESULTS]", "TEXT", "--title")
    ] = None,
) -> int:
    """Write stored results as one self-contained HTML page."""
    from ualign_cli import load_results
    from ualign_cli.analysis.summary import Summary
    from ualign_cli.readers.source import name_of
    from ualign_cli.views.report.page import Report
    from ualign_cli.writers.files import check_outputs, write_file

    check_outputs({"-o": path}, [results])
    summary, report = Summary(), Report()
    for result in load_results(results):
        summary.add(result)
        report.add(result)
    write_file(path, report.html(summary, title or os.path.basename(name_of(results))))
    return 0
