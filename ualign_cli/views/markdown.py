"""A batch's summary as Markdown, for a CI job's summary page."""

import re

from ualign_cli.analysis import phrases
from ualign_cli.analysis.gates import Verdict
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.text import printable

TITLES = {0: "passed", 1: "failed", 3: "incomplete"}
ROWS = 10


def escaped(text: str) -> str:
    """Text that renders as itself: no markup, HTML, link, mention or table cell comes of it."""
    return re.sub(
        r"[\\`*\[\]<>&|~$@#!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", lambda m: f"&#{ord(m[0])};", printable(text)
    )


def _table(table: phrases.Table) -> list[str]:
    rows = [f"| {' | '.join(map(escaped, row))} |" for row in table]
    return [rows[0], "|---|" + "--:|" * (len(table[0]) - 1), *rows[1:]] if rows else []


def _items(lines: list[str]) -> list[str]:
    return [f"{'  ' * line.startswith(' ')}- {escaped(line.strip())}" for line in lines]


def summary_markdown(summary: Summary, verdict: Verdict) -> str:
    figures = summary.figures()
    gates = []
    for check in verdict.checks:
        gates.append(f"- **{check.outcome}** `{check.gate}`: {escaped(check.message)}")
        gates += _items(["  " + line for line in phrases.reasons(check)])
    costliest = _items([phrases.describe(result) for result in summary.costliest(ROWS)])
    notes = _items(
        [
            phrases.status_line(figures),
            *phrases.incompleteness(summary),
            *phrases.hints(summary, figures),
            *phrases.remarks(summary, verdict),
            *summary.notices,
        ]
    )
    blocks = [
        [
            "## Conformance check"
            + (f": {TITLES[verdict.exit_status]}" if verdict.checks or verdict.exit_status else "")
        ],
        [f"**Warning:** {escaped(warning)}."] if (warning := summary.log and summary.log.warning) else [],
        [phrases.headline(figures) + "."],
        gates,
        _table(phrases.conformance_table(figures)),
        _table(phrases.findings_table(figures)),
        [". ".join(phrases.measures(figures)) + "."],
        costliest and ["### Costliest variants", "", *costliest],
        notes and ["### Notes", "", *notes],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"
