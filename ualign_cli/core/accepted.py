"""A finding as the summary, the accept list and the causes know it, across cases."""

from typing import NamedTuple

from ualign_cli.core.result import Told


class Topic(NamedTuple):
    """Only an overlap has an `other` here. For the other kinds it varies from case to case, and can depend on a tie."""

    kind: str
    activity: str
    other: str | None = None

    @classmethod
    def of(cls, finding: Told) -> "Topic":
        return cls(finding[0], finding[1], finding[2] if finding[0] == "overlap" else None)


class Allowance(NamedTuple):
    """The greatest share of cases that may have a finding (None for any), and why that is accepted."""

    max_share: float | None = None
    reason: str = ""


COLUMNS = (*Topic._fields, *Allowance._fields)
