"""Where a baseline and today's results differ for another reason than the process."""

from contextlib import suppress
from typing import TYPE_CHECKING

from ualign_cli.analysis.summary import Summary
from ualign_cli.core.baseline import Baseline, Severity
from ualign_cli.core.errors import UalignError
from ualign_cli.core.ptrace import PTrace

if TYPE_CHECKING:
    from ualign_cli.engines.aligner import Aligner

MOST_ALIGNMENTS = 32


def other_reading(baseline: object, summary: Summary) -> str | None:
    if not isinstance(baseline, Baseline) or baseline.reading is None or summary.reading in (None, baseline.reading):
        return None
    then, now = (" ".join(flags or ["the defaults"]) for flags in (baseline.reading, summary.reading))
    return f"the baseline's log was read with {then}, and this one with {now}, which can give other variants"


def ties_forgiven(baseline: Baseline, summary: Summary, aligner: "Aligner | None") -> dict[str, Severity]:
    """Today's counts for the variants that exceed a baseline of release 0.1.0 only by the choice among ties.

    That release counted overlaps and dependencies on any one optimal alignment. With the model at hand, the others
    are tried. Where they cannot all be, a listed variant whose cost is the same has the benefit of the doubt.
    """
    if baseline.reading is not None or summary.reading is None:
        return {}
    forgiven = {}
    for position, result in enumerate(summary.results):
        now, then = Severity.of(result), baseline.get(result.variant, Severity())
        # At cost 0, an overlap is reported only where every alignment has one.
        is_proven = not now.cost and now.overlaps and not then.overlaps and "tie_open" not in result.stats
        if result.decided and now.cost == then.cost and _exceeds(now, then) and not is_proven:
            is_met = _is_met(aligner, summary.log.variants[position].trace, then) if aligner and summary.log else None
            if is_met or (is_met is None and result.variant in baseline):
                forgiven[result.variant] = now
    return forgiven


def _exceeds(now: Severity, then: Severity) -> bool:
    return now.overlaps > then.overlaps or (not now.cost and now.dependencies > then.dependencies)


def _is_met(aligner: "Aligner", trace: PTrace, then: Severity) -> bool | None:
    """Whether some optimal alignment is within the counts; None where that is not known."""
    from ualign_cli.engines.exploration import explore

    with suppress(UalignError):
        found = explore(aligner, trace, MOST_ALIGNMENTS)
        if any(result.decided and not _exceeds(Severity.of(result), then) for result in found.results):
            return True
        return False if found.results[0].decided and not found.has_more else None
    return None
