"""The readable summary of a batch."""

from ualign_cli.analysis import phrases
from ualign_cli.analysis.gates import Check, Verdict
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.text import printable
from ualign_cli.views.style import BOLD, GREEN, RED, YELLOW, clipped, paint, width_of

COLOURS = {"passed": GREEN, "failed": RED, "undecided": YELLOW}


def summary_text(summary: Summary, verdict: Verdict, colour: bool, quiet: bool) -> str:
    """With `quiet`, only a warning, and the reasons for an exit status other than 0."""
    blocks = []
    if not quiet:
        figures = summary.figures()
        tables = phrases.conformance_table(figures), phrases.findings_table(figures)
        blocks += [[phrases.headline(figures)], *(_table(table, colour) for table in tables)]
        blocks.append(phrases.measures(figures))
        blocks.append(list(map(printable, [*phrases.hints(summary, figures), *phrases.remarks(summary, verdict)])))
    if warning := summary.log and summary.log.warning:
        blocks.append([paint(f"Warning: {printable(warning)}.", RED, colour)])
    if verdict.exit_status or not quiet:
        blocks.append([paint(printable(line), YELLOW, colour) for line in phrases.incompleteness(summary)])
        blocks.append(
            [line for c in verdict.checks if c.outcome != "passed" or not quiet for line in _check(c, colour)]
        )
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _check(check: Check, colour: bool) -> list[str]:
    heading = f"{paint(f'Gate {check.outcome}', COLOURS[check.outcome], colour)}: {check.gate}: {check.message}"
    return [heading, *("  " + printable(line) for line in phrases.reasons(check))]


def _table(table: phrases.Table, colour: bool) -> list[str]:
    rows = [[clipped(printable(cell), 100) for cell in row] for row in table]
    widths = [max(map(width_of, column)) for column in zip(*rows, strict=True)]
    lines = [
        name
        + " " * (widths[0] - width_of(name))
        + "".join(c.rjust(w + 2) for c, w in zip(cells, widths[1:], strict=True))
        for name, *cells in rows
    ]
    return [paint(line.rstrip(), BOLD, colour and i == 0) for i, line in enumerate(lines)]
