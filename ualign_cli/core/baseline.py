"""What a baseline remembers of a variant."""

from dataclasses import dataclass

from ualign_cli.core.result import Result

BASELINE_SCHEMA = 1


@dataclass(frozen=True)
class Severity:
    """A cost, and the numbers of overlaps and of deviating dependencies. The default is a fitting variant."""

    cost: int = 0
    overlaps: int = 0
    dependencies: int = 0

    @classmethod
    def of(cls, result: Result) -> "Severity":
        """For an undecided variant, what is certain: its lower bound."""
        return cls(result.lower_bound, result.tally.overlaps, result.tally.dependencies)

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.cost, self.overlaps, self.dependencies


class Baseline(dict[str, Severity]):
    """By variant id. `reading` has the flags that the log was read with; release 0.1.0 did not record them."""

    reading: list[str] | None = None
