"""Judge a batch's results: pass, fail, or not known because some variant is undecided."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ualign_cli.analysis.summary import Summary
from ualign_cli.core.baseline import Baseline, Severity
from ualign_cli.core.errors import UalignError
from ualign_cli.core.result import Result
from ualign_cli.core.text import counted

PASSED, GATE_FAILED, UNDECIDED = 0, 1, 3

Outcome = Literal["passed", "failed", "undecided"]

# Whether a finding fails --fail-on, given what the baseline accepts for its variant.
FAIL_ON: dict[str, Callable[[Severity, Severity], bool]] = {
    "deviating": lambda now, then: now.cost > then.cost,
    "overlap": lambda now, then: now.overlaps > then.overlaps,
    "order_deviation": lambda now, then: not now.cost and not then.cost and now.dependencies > then.dependencies,
}


@dataclass(frozen=True, kw_only=True)
class Gates:
    min_fitness: float | None = None
    min_fitting_share: float | None = None
    max_cost: int | None = None
    fail_on: Sequence[str] = ()
    baseline: Baseline | None = None
    allow_incomplete: bool = False

    def __post_init__(self) -> None:
        for flag, value in (("--min-fitness", self.min_fitness), ("--min-fitting-share", self.min_fitting_share)):
            if value is not None and not 0 <= value <= 1:
                raise UalignError(f"{flag} is {value}; give a number from 0 to 1")


@dataclass(frozen=True)
class Check:
    """One gate's outcome. `culprits` are worst first; with `per_variant`, each fails the gate by itself."""

    gate: str
    outcome: Outcome
    message: str
    culprits: Sequence[Result] = ()
    per_variant: bool = False


@dataclass(frozen=True)
class Verdict:
    """Of the baseline's variant ids, `mended` are better now, and `gone` no longer occur."""

    checks: list[Check]
    exit_status: int
    mended: Sequence[str] = ()
    gone: Sequence[str] = ()


def judge(summary: Summary, gates: Gates) -> Verdict:
    judging = _Judge(summary, gates)
    checks = []
    if gates.min_fitness is not None:
        checks.append(
            judging.share("--min-fitness", gates.min_fitness, "log fitness", lambda r: (r.lower_bound, r.worst))
        )
    if gates.min_fitting_share is not None:
        name = "the share of cases at cost 0"
        checks.append(
            judging.share("--min-fitting-share", gates.min_fitting_share, name, lambda r: (r.lower_bound > 0, 1))
        )
    if (most := gates.max_cost) is not None:
        checks.append(judging.each(f"--max-cost {most}", lambda now, then: now.cost > max(most, then.cost), most))
    checks += [judging.each(f"--fail-on {kind}", FAIL_ON[kind]) for kind in dict.fromkeys(gates.fail_on)]
    failed = any(check.outcome == "failed" for check in checks)
    status = GATE_FAILED if failed else UNDECIDED if judging.held_open else PASSED
    results, baseline = {result.variant: result for result in summary.results}, gates.baseline or {}
    mended = [
        variant
        for variant, then in baseline.items()
        if variant in results and results[variant].decided and Severity.of(results[variant]).rank < then.rank
    ]
    return Verdict(checks, status, mended, [] if judging.missing else [v for v in baseline if v not in results])


class _Judge:
    """An undecided variant counts with its lower bound. That can fail a gate, but never pass one."""

    def __init__(self, summary: Summary, gates: Gates) -> None:
        self.results, self.gates, self.missing = summary.results, gates, summary.missing
        self.held_open = bool(summary.undecided or self.missing) and not gates.allow_incomplete

    def share(self, flag: str, least: float, name: str, loss: Callable[[Result], tuple[int, int]]) -> Check:
        """Hold 1 - lost / possible, summed over cases, to a minimum."""

        def value_of(results: list[Result]) -> Fraction | None:
            lost, possible = (sum(loss(r)[part] * r.count for r in results) for part in (0, 1))
            return 1 - Fraction(lost, possible or 1) if results else None

        gate, minimum = f"{flag} {least}", Fraction(str(least))
        value, at_best = (value_of([r for r in self.results if r.decided]), value_of(self.results) or Fraction(0))
        # Only with --allow-incomplete do the decided cases speak for the log.
        if value is not None and value < minimum and not self.held_open:
            return self._short(gate, f"{name} is {_decimal(value, minimum)}", minimum - value)
        if at_best < minimum and not self.missing:
            return self._short(gate, f"{name} is at most {_decimal(at_best, minimum)}", minimum - at_best)
        if value is None:
            return Check(gate, "undecided", "no case is decided")
        if self.held_open:
            return Check(gate, "undecided", f"{name} is {_decimal(value, minimum)} on the decided cases alone")
        return Check(gate, "passed", f"{name} is {_decimal(value, minimum)}")

    def _short(self, gate: str, finding: str, shortfall: Fraction) -> Check:
        culprits = _worst_first([result for result in self.results if result.lower_bound])
        return Check(gate, "failed", f"{finding}, {float(shortfall):.3g} below the minimum", culprits)

    def each(self, gate: str, fails: Callable[[Severity, Severity], bool], most: int | None = None) -> Check:
        baseline = self.gates.baseline or {}
        culprits = _worst_first([r for r in self.results if fails(Severity.of(r), baseline.get(r.variant, Severity()))])
        which = "" if self.gates.baseline is None else " as new or worse than the baseline"
        if not culprits:
            if self.held_open:
                return Check(gate, "undecided", f"no decided case fails{which}")
            return Check(gate, "passed", f"no case fails{which}")
        cases = counted(sum(result.count for result in culprits), "case")
        excess = "" if most is None else f"; the worst is {culprits[0].lower_bound - most} above the maximum"
        return Check(
            gate, "failed", f"{cases} in {counted(len(culprits), 'variant')} failed{which}{excess}", culprits, True
        )


def _worst_first(results: list[Result]) -> list[Result]:
    return sorted(results, key=lambda result: (Severity.of(result).rank, result.count), reverse=True)


def _decimal(value: Fraction, limit: Fraction) -> str:
    """Four decimals, or as many as it takes to tell the value from the limit."""
    digits = next((d for d in range(4, 15) if round(value, d) != round(limit, d)), 4)
    return f"{float(value):.{digits}f}"
