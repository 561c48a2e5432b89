"""What the terminal summary, Markdown and JUnit all say of a batch. The text is not yet escaped."""

from collections import Counter
from typing import Any

from ualign_cli.analysis.gates import Verdict
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.result import Result
from ualign_cli.core.text import counted, examples

SHOWN = 5

Table = list[list[str]]
"""A header row, then the others. The first column is text, and the rest are figures."""


def headline(figures: dict[str, Any]) -> list[str]:
    sizes = (counted(figures[name + "s"], name) for name in ("case", "variant", "event"))
    if figures["log_fitness"] is None:
        return [", ".join(sizes), "No case is decided"]
    return [
        ", ".join(sizes),
        f"Log fitness {figures['log_fitness']:.4f}, mean fitness {figures['mean_fitness']:.4f}, "
        f"total cost {figures['total_cost']:,}",
    ]


def status_table(figures: dict[str, Any]) -> Table:
    return [["Status", "Cases", "Share", "Variants"]] + [
        [status, f"{cases:,}", f"{cases / figures['cases']:.1%}", f"{figures['variants_by_status'][status]:,}"]
        for status, cases in figures["cases_by_status"].items()
        if cases
    ]


def activity_table(summary: Summary, most: int) -> Table:
    rows = [
        [name, f"{log:,}", f"{model:,}", f"{sync:,}"]
        for name, sync, log, model in summary.deviating_activities()[:most]
    ]
    return [["Most deviating activities", "Log moves", "Model moves", "Synchronous"], *rows] if rows else []


def describe(result: Result) -> str:
    """A variant in one line: its cases, and what is wrong with them."""
    cases = f"case{'s' * (result.count > 1)} {examples(result.cases, 3)} (variant {result.variant})"
    if not result.decided:
        return f"{cases}: {result.status}, cost at least {result.lower_bound}: {result.message}"
    tally = result.tally
    parts = [f"cost {result.cost}"]
    parts += [
        f"{name} {examples(Counter(moves), 3)}"
        for name, moves in (("log only:", tally.log), ("model only:", tally.model))
        if moves
    ]
    if tally.overlaps:
        parts.append(counted(tally.overlaps, "overlap"))
    elif result.status == "order_deviation":
        parts.append(counted(tally.dependencies, "dependency differs", "dependencies differ"))
    return f"{cases}: {'; '.join(parts)}"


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
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in summary.ignored.items())
        lines.append(
            "Ignored, as they make no activity instance: "
            f"{counted(sum(summary.ignored.values()), 'event')} ({reasons})."
        )
    for variants, change in (
        (verdict.mended, "Mended or better since the baseline"),
        (verdict.gone, "Mended, as they no longer occur"),
    ):
        if variants:
            lines.append(f"{change}: {counted(len(variants), 'variant')} ({examples(variants)}).")
    return lines
