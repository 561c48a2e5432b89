"""Stored records as results, whichever release wrote them."""

from typing import Any

from ualign_cli.core.result import Result
from ualign_cli.diagnosis.findings import findings_of


def result_of(record: dict[str, Any], with_alignment: bool = True) -> Result:
    """A record from before there were findings gets those of its own alignment."""
    whole = record if "findings" in record else {**record, "findings": findings_of(record)}
    return Result.from_record(whole, with_alignment)
