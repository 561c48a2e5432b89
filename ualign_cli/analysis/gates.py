"""Judge a batch's results: pass, fail, or not known because some variant is undecided."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf, sqrt
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ualign_cli.analysis.baselines import other_reading
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.accepted import Allowance, Topic
from ualign_cli.core.baseline import Severity
from ualign_cli.core.errors import UalignError
from ualign_cli.core.result import Result
from ualign_cli.core.text import counted, folded

if TYPE_CHECKING:
    from fractions import Fraction

PASSED, GATE_FAILED, UNDECIDED = 0, 1, 3
STANDARD_ERRORS = 4
Outcome = Literal["passed", "failed", "undecided"]
Fails = Callable[[Severity, Severity], bool]

# Whether a variant fails --fail-on, given what the baseline accepts for it.
FAIL_ON: dict[str, Fails] = {
    "deviating": lambda now, then: now.cost > then.cost,
    "overlap": lambda now, then: now.overlaps > then.overlaps,
    "order_deviation": lambda now, then: not now.cost and not then.cost and now.dependencies > then.dependencies,
}


@dataclass(frozen=True, kw_only=True)
class Gates:
    """What a log must meet. Each field is the flag of the same name; `accept` and `baseline` are files."""

    min_fitness: float | None = None
    min_fitting_share: float | None = None
    min_precision: float | None = None
    min_cases: int | None = None
    max_cost: int | None = None
    fail_on: Sequence[str] = ()
    accept: str | os.PathLike[str] | Mapping[Topic, Allowance] | None = None
    baseline: str | os.PathLike[str] | Mapping[str, Severity] | None = None
    allow_incomplete: bool = False
    allow_bounded: bool = False

    def __post_init__(self) -> None:
        for name in ("min_fitness", "min_fitting_share", "min_precision", "min_cases", "max_cost"):
            value, is_count = getattr(self, name), name in ("min_cases", "max_cost")
            if value is not None and not (
                isinstance(value, Integral if is_count else Real) and 0 <= float(value) <= (inf if is_count else 1)
            ):
                wanted = "a whole number" if is_count else "a number from 0 to 1"
                raise UalignError(f"--{name.replace('_', '-')} is {value}; give {wanted}")
        kinds = [self.fail_on] if isinstance(self.fail_on, str) else list(map(str, self.fail_on or ()))
        if unknown := set(kinds) - FAIL_ON.keys():
            raise UalignError(f"--fail-on is {unknown.pop()!r}; choose from {', '.join(FAIL_ON)}")
        object.__setattr__(self, "fail_on", tuple(dict.fromkeys(kinds)))

    def loaded(self, notices: list[str], encoding: str | None) -> "Gates":
        """These gates with their files read."""
        gates = self
        if self.accept is not None and not isinstance(self.accept, Mapping):
            from ualign_cli.readers.stored.accepted import read_accepted

            gates = replace(gates, accept=read_accepted(self.accept, notices, encoding))
        if self.baseline is not None and not isinstance(self.baseline, Mapping):
            from ualign_cli.readers.stored.baseline import read_baseline

            gates = replace(gates, baseline=read_baseline(self.baseline))
        if self.baseline is not None and not self.fail_on and self.max_cost is None:
            notices.append("--baseline fails nothing by itself, and no gate uses it; add --fail-on or --max-cost")
        return gates


@dataclass(frozen=True)
class Check:
    """One gate's outcome. `culprits` are worst first; with `per_variant`, each fails the gate by itself.

    `reasons` are lines that say more than the culprits can.
    """

    gate: str
    outcome: Outcome
    message: str
    culprits: Sequence[Result] = ()
    per_variant: bool = False
    reasons: Sequence[str] = ()


class Verdict(NamedTuple):
    """Of the baseline's variant ids, `mended` are better now, and `gone` no longer occur."""

    checks: list[Check]
    exit_status: int
    mended: Sequence[str] = ()
    gone: Sequence[str] = ()


def room_for_chance(cases: int, total: int) -> float:
    """The share that lies `STANDARD_ERRORS` above today's: the upper end of Wilson's interval, rounded up."""
    z, total = STANDARD_ERRORS, max(total, 1)
    upper = (cases + z * z / 2 + z * sqrt(cases * (total - cases) / total + z * z / 4)) / (total + z * z)
    digits = 4 if upper > 0.001 else 6
    return min(ceil(upper * 10**digits) / 10**digits, 1)


def judge(summary: Summary, gates: Gates) -> Verdict:
    """The gates must be `loaded`."""
    judging, checks = _Judge(summary, gates), []
    if gates.min_cases is not None:
        checks.append(judging.enough(gates.min_cases))
    if gates.min_fitness is not None:
        checks.append(judging.share("--min-fitness", gates.min_fitness, "log fitness", lambda r, cost: (cost, r.worst)))
    if gates.min_fitting_share is not None:
        name = "the share of cases at cost 0"
        checks.append(
            judging.share("--min-fitting-share", gates.min_fitting_share, name, lambda _, cost: (cost > 0, 1))
        )
    if gates.min_precision is not None:
        checks.append(judging.precise(gates.min_precision))
    if (most := gates.max_cost) is not None:
        checks.append(judging.each(f"--max-cost {most}", lambda now, then: now.cost > max(most, then.cost), most))
    checks += [judging.each(f"--fail-on {kind}", FAIL_ON[kind]) for kind in gates.fail_on]
    if isinstance(gates.accept, Mapping):
        checks.append(judging.accepted(gates.accept))
    outcomes = {check.outcome for check in checks}
    is_open = judging.held_open and not judging.is_bounded
    is_open |= "undecided" in outcomes and not gates.allow_incomplete
    status = GATE_FAILED if "failed" in outcomes else UNDECIDED if is_open else PASSED
    results, baseline = {result.variant: result for result in summary.results}, judging.baseline
    mended = [
        variant
        for variant, then in baseline.items()
        if variant in results and results[variant].decided and Severity.of(results[variant]).rank < then.rank
    ]
    return Verdict(checks, status, mended, [] if summary.missing else [v for v in baseline if v not in results])


class _Judge:
    """An undecided variant fails a gate by its lower bound. Only with `allow_bounded` can its upper bound pass one."""

    def __init__(self, summary: Summary, gates: Gates) -> None:
        self.summary, self.results, self.gates = summary, summary.results, gates
        self.baseline: Mapping[str, Severity] = gates.baseline if isinstance(gates.baseline, Mapping) else {}
        self.undecided, self.missing = summary.undecided, summary.missing
        self.held_open = bool(self.undecided or self.missing) and not gates.allow_incomplete
        self.is_bounded = gates.allow_bounded and summary.fitness_range() is not None

    def enough(self, least: int) -> Check:
        cases = self.summary.cases
        outcome: Outcome = "passed" if cases >= least else "undecided" if self.missing and self.held_open else "failed"
        return Check(f"--min-cases {least}", outcome, f"the results have {counted(cases, 'case')}")

    def precise(self, least: float) -> Check:
        gate, value = f"--min-precision {least}", self.summary.precision.get("precision")
        if value is None:
            return Check(gate, "undecided", "precision is not known")
        said = f"precision is {_decimal(_exact(value), _exact(least))}"
        if self.held_open:
            return Check(gate, "undecided", f"{said} on the decided cases alone")
        return Check(gate, "passed" if value >= least else "failed", said)

    def share(self, flag: str, least: float, name: str, loss: Callable[[Result, Any], tuple[int, int]]) -> Check:
        """Hold 1 - lost / possible, summed over cases, to a minimum."""

        def value_of(results: list[Result], bound: str = "lower_bound") -> "Fraction | None":
            lost, possible = (sum(loss(r, getattr(r, bound))[part] * r.count for r in results) for part in (0, 1))
            return 1 - _exact(lost) / (possible or 1) if results else None

        gate, minimum = f"{flag} {least}", _exact(least)
        value, at_best = (value_of([r for r in self.results if r.decided]), value_of(self.results) or _exact(0))
        # Only with --allow-incomplete do the decided cases speak for the log.
        if value is not None and value < minimum and not self.held_open:
            return self._short(gate, f"{name} is {_decimal(value, minimum)}", minimum - value)
        if at_best < minimum and not self.missing:
            return self._short(gate, f"{name} is at most {_decimal(at_best, minimum)}", minimum - at_best)
        if (
            self.undecided
            and self.is_bounded
            and (at_worst := value_of(self.results, "upper_bound") or _exact(0)) >= minimum
        ):
            return Check(gate, "passed", f"{name} is at least {_decimal(at_worst, minimum)}")
        if value is None:
            return Check(gate, "undecided", "no case is decided")
        if self.held_open:
            return Check(gate, "undecided", f"{name} is {_decimal(value, minimum)} on the decided cases alone")
        return Check(gate, "passed", f"{name} is {_decimal(value, minimum)}")

    def _short(self, gate: str, finding: str, shortfall: "Fraction") -> Check:
        culprits = _worst_first([result for result in self.results if result.lower_bound])
        return Check(gate, "failed", f"{finding}, {float(shortfall):.3g} below the minimum", culprits)

    def each(self, gate: str, fails: Fails, most: int | None = None) -> Check:
        def known(result: Result) -> Severity:
            return self.baseline.get(result.variant, Severity())

        def may_fail(result: Result) -> bool:
            costs = result.lower_bound, result.upper_bound or 0
            return any(fails(Severity(cost, 1 << 62, 1 << 62), known(result)) for cost in costs)

        culprits = _worst_first([r for r in self.results if fails(Severity.of(r), known(r))])
        which = "" if self.gates.baseline is None else " as new or worse than the baseline"
        if not culprits:
            if self.held_open and (not self.is_bounded or any(map(may_fail, self.undecided))):
                return Check(gate, "undecided", f"no decided case fails{which}")
            return Check(gate, "passed", f"no case fails{which}")
        cases = counted(sum(result.count for result in culprits), "case")
        excess = "" if most is None else f"; the worst is {culprits[0].lower_bound - most} above the maximum"
        excess += f"; {mismatch}" if (mismatch := other_reading(self.baseline, self.summary)) else ""
        return Check(
            gate, "failed", f"{cases} in {counted(len(culprits), 'variant')} failed{which}{excess}", culprits, True
        )

    def accepted(self, accepted: Mapping[Topic, Allowance]) -> Check:
        """Shares are of all cases, so that none is overstated. With `allow_incomplete` they are of the decided ones."""
        total = sum(result.count for result in self.results if result.decided or self.held_open)
        said, reasons = self.summary.sentences(), []
        loosely = {_folded(topic): allowance for topic, allowance in accepted.items()}
        accepted = {**{t: loosely[_folded(t)] for t in self.summary.having if _folded(t) in loosely}, **accepted}
        unlisted: set[int] = set()
        for topic, cases in self.summary.findings().items():
            having, most = self.summary.having[topic], accepted.get(topic, Allowance(0)).max_share
            if most is not None and cases > _exact(most) * total and (topic not in accepted or not self.missing):
                fault = f"above the {most:.1%} accepted" if topic in accepted else "not accepted"
                example = self.results[having[0]].cases[0]
                reasons.append(
                    f"{said[topic]}: {counted(cases, 'case')} ({cases / total:.1%}), such as {example!r}, {fault}"
                )
                unlisted.update(() if topic in accepted else having)
        if reasons:
            culprits = _worst_first([self.results[i] for i in sorted(unlisted)])
            return Check(
                "--accept",
                "failed",
                f"{counted(len(reasons), 'finding')} new or more common than accepted",
                culprits,
                True,
                reasons,
            )
        if self.held_open:
            return Check("--accept", "undecided", "the decided cases have no finding beyond the accepted ones")
        return Check("--accept", "passed", "no finding is new or more common than accepted")


def _exact(number: float) -> "Fraction":
    """The number as it is written, so that a share of just 0.1 meets a limit of 0.1."""
    from fractions import Fraction

    return Fraction(str(number))


def _folded(topic: Topic) -> tuple[str, ...]:
    return tuple(folded(part or "") for part in topic)


def _worst_first(results: list[Result]) -> list[Result]:
    return sorted(results, key=lambda result: (Severity.of(result).rank, result.count), reverse=True)


def _decimal(value: "Fraction", limit: "Fraction") -> str:
    """Four decimals, or as many as it takes to tell the value from the limit."""
    digits = next((d for d in range(4, 15) if round(value, d) != round(limit, d)), 4)
    return f"{float(value):.{digits}f}"
