"""`ualign report`."""

from typing import Annotated

from ualign_cli.cli.flags import Attributes, LogFlags, ModelFlags, ResultsPath, output, under

EXAMPLE = "ualign report results.jsonl --model model.bpmn --log log.csv -o report.html"
_input = under("Input")


def command(
    results: ResultsPath,
    *,
    model: Annotated[str | None, _input("The model that was aligned, for the map.", "FILE", "--model")] = None,
    log: Annotated[list[str] | None, _input("The log, for times and causes; repeatable.", "FILE", "--log")] = None,
    path: Annotated[str, output("The HTML file.", "FILE", "--output", "-o")] = "report.html",
    title: Annotated[
        str | None, output("A line under the heading.  [default: the name of RESULTS]", "TEXT", "--title")
    ] = None,
    attribute: Attributes = None,
    log_flags: LogFlags,
    model_flags: ModelFlags,
) -> int:
    """Write stored results as one self-contained HTML page."""
    from ualign_cli.cli.terminal import Terminal
    from ualign_cli.job.checking import check_results
    from ualign_cli.job.outputs import Outputs

    check_results(
        results,
        log=log or None,
        model=model,
        log_options=log_flags.options(attribute=attribute),
        model_options=model_flags.options(),
        outputs=Outputs(html=path, title=title),
        keep=False,
        watcher=Terminal(quiet=False),
    )
    return 0
