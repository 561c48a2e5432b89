"""What the terminal summary, Markdown and JUnit all say of a batch. The text is not yet escaped."""

from math import ceil, floor
from typing import Any

from ualign_cli.analysis.gates import Check, Verdict
from ualign_cli.analysis.sentences import sentences
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.result import Result
from ualign_cli.core.text import counted, examples, tallied

SHOWN = 5

SHOWN_FINDINGS = 10
MEANINGS = {
    "conforming": "no rule is broken",
    "overlapping": "the right steps, but work overlapped that the model wants in turn",
    "deviating": "a step was skipped, inserted, repeated or out of order",
    "undecided": "no optimal alignment was proven within the limits",
}
Table = list[list[str]]
"""A header row, then the others. The first column is text, and the rest are figures."""


def headline(figures: dict[str, Any]) -> str:
    sizes = ", ".join(counted(figures[name + "s"], name) for name in ("case", "variant", "event"))
    return sizes + (
        f"; {counted(figures['open_cases'], 'case is', 'cases are')} still open" if figures["open_cases"] else ""
    )


def measures(figures: dict[str, Any]) -> list[str]:
    lines = ["No case is decided"]
    if figures["log_fitness"] is not None:
        lines = [
            f"Log fitness {figures['log_fitness']:.4f}, mean fitness {figures['mean_fitness']:.4f}, "
            f"total cost {figures['total_cost']:,}"
        ]
    if figures["cases_by_conformance"]["undecided"] and figures["fitness_range"]:
        low, high = figures["fitness_range"]
        lines.append(
            "With the undecided cases, "
            f"the log fitness lies between {floor(low * 1e4) / 1e4:.4f} and {ceil(high * 1e4) / 1e4:.4f}"
        )
    if "precision" in figures:
        value = figures["precision"]
        lines.append("Precision is not known" if value is None else f"Precision {value:.4f}")
    return lines


def conformance_table(figures: dict[str, Any]) -> Table:
    return [["Conformance", "Cases", "Share"]] + [
        [name, f"{cases:,}", f"{cases / figures['cases']:.1%}"]
        for name, cases in figures["cases_by_conformance"].items()
        if cases or name == "conforming"
    ]


def findings_table(figures: dict[str, Any], most: int = SHOWN_FINDINGS) -> Table:
    findings = figures["findings"]
    rows = [[f["sentence"], f"{f['cases']:,}", f"{f['cases'] / figures['cases']:.1%}"] for f in findings[:most]]
    if findings[most:]:
        rows.append([f"and {len(findings) - most:,} more; --findings and --html list all", "", ""])
    return [["Findings", "Cases", "Share"], *rows] if rows else []


def status_line(figures: dict[str, Any]) -> str:
    counts = ", ".join(f"{cases:,} {status}" for status, cases in figures["cases_by_status"].items() if cases)
    return f"Cases by status, which also compares their order with the model's: {counts}"


def bounds(result: Result) -> str:
    upper = "" if result.upper_bound is None else f" and at most {result.upper_bound}"
    return f"{result.status}, cost at least {result.lower_bound}{upper}: {result.message}"


def describe(result: Result) -> str:
    """A variant in one line: its cases, and what is wrong with them."""
    cases = (
        f"{'open ' * result.open}case{'s' * (result.count > 1)} {examples(result.cases, 3)} (variant {result.variant})"
    )
    if not result.decided:
        return f"{cases}: {bounds(result)}"
    said = sentences(result.tally.findings)
    said[3:] = [f"and {len(said) - 3} more"] if said[4:] else said[3:]
    if not said and result.status == "order_deviation":
        said = [counted(result.tally.dependencies, "dependency differs", "dependencies differ")]
    return f"{cases}: {'; '.join([f'{result.conformance}, cost {result.cost}', *said])}"


def reasons(check: Check) -> list[str]:
    """Why a gate failed, in a few lines."""
    return list(check.reasons[:SHOWN_FINDINGS]) or list(map(describe, check.culprits[:SHOWN]))


def hints(summary: Summary, figures: dict[str, Any]) -> list[str]:
    """What may be an artefact of the log, and the flags for it."""
    lines, overlaps = [], figures["overlaps"]
    if overlaps["equal_times"] or overlaps["back_to_back"]:
        lines.append(
            f"Of {counted(overlaps['all'], 'overlap')}, {overlaps['equal_times']:,} are only equal timestamps, and "
            f"{overlaps['back_to_back']:,} are back to back: one step ends just as the other starts."
        )
    if summary.reordered:
        lines.append(
            "--touching ordered takes those as in turn, "
            f"and would judge {counted(summary.reordered, 'overlapping case')} anew."
        )
    if (short := summary.sums.cut_short) > 1 and 10 * short >= figures["cases"] and not figures["open_cases"]:
        lines.append(
            f"{short:,} cases deviate only by a missing end. If they are still running, give --open, "
            "or --closed-by ACTIVITY."
        )
    return lines


def incompleteness(summary: Summary) -> list[str]:
    """A heading and examples, or nothing where every variant is decided."""
    lines = []
    if summary.missing:
        lines.append(
            f"The results lack {counted(summary.missing, 'variant')} of "
            "their run; finish it with `ualign batch --resume`."
        )
    if undecided := summary.undecided:
        cases = counted(sum(result.count for result in undecided), "case")
        lines += [
            f"Undecided: {counted(len(undecided), 'variant')} with {cases}.",
            *("  " + describe(r) for r in undecided[:SHOWN]),
        ]
    return lines


def remarks(summary: Summary, verdict: Verdict) -> list[str]:
    lines = []
    if summary.ignored:
        reasons = tallied(summary.ignored)
        lines.append(f"Left out: {counted(sum(summary.ignored.values()), 'event')} ({reasons}).")
    for variants, change in (
        (verdict.mended, "Mended or better since the baseline"),
        (verdict.gone, "Mended, as they no longer occur"),
    ):
        if variants:
            lines.append(f"{change}: {counted(len(variants), 'variant')} ({examples(variants)}).")
    return lines
