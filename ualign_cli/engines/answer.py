"""What aligning finds out about a p-trace."""

from typing import Any, NamedTuple

from ualign_cli.core.record import Status
from ualign_cli.core.result import NOT_ALIGNED, CaseGroup, Result, Tally


class Answer(NamedTuple):
    """The fields of a `Result` that need no case, in their order there. `by_case` gives its groups by their ties.

    A worker sends one for each variant. As a tuple, it takes a fraction of a result's time to make and to pickle.
    """

    status: Status
    cost: int | None
    algorithm: str
    events: int
    worst: int
    lower_bound: int
    message: str | None
    stats: dict[str, Any]
    tally: Tally = Tally()
    encoded: bytes = NOT_ALIGNED
    upper_bound: int | None = None
    open: bool = False
    next: tuple[str, ...] | None = None
    encoded_best: bytes | None = None
    by_case: tuple[CaseGroup, ...] = ()

    def result(self, variant: str, cases: tuple[str, ...] = (), by_case: tuple[CaseGroup, ...] = ()) -> Result:
        """`by_case` has the groups with their cases, in place of the answer's own. Without, the first case counts."""
        return Result(variant, cases, *self[:-1], by_case)
