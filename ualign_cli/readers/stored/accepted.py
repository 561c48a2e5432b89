"""An accept list: the findings that are known, and how common each may be."""

import re
from typing import get_args

from ualign_cli.core.accepted import COLUMNS, Allowance, Topic
from ualign_cli.core.alignment import FindingKind
from ualign_cli.core.text import from_cell, quoted
from ualign_cli.readers.source import Path, open_source
from ualign_cli.readers.stored.sheet import read_sheet


def read_accepted(path: Path, notices: list[str], encoding: str | None = None) -> dict[Topic, Allowance]:
    accepted: dict[Topic, Allowance] = {}
    with open_source(path) as source:
        for line, cells in read_sheet(source, COLUMNS, notices, encoding, optional=3):
            kind, activity, other, share, reason = map(from_cell, cells)
            kind = re.sub("[ -]", "_", kind.lower())
            if kind not in get_args(FindingKind):
                raise source.error(
                    f"the kind {quoted(kind)} is not known; give {', '.join(get_args(FindingKind))}", line
                )
            if not activity or (kind == "overlap") != bool(other):
                raise source.error("a row needs an activity, and `other` only and always for an overlap; mend it", line)
            number = re.fullmatch(r"((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(%?)", share, re.I | re.A)
            value = float(number[1].replace(",", ".")) / (100 if number[2] else 1) if number else None
            if share and (value is None or value > 1):
                raise source.error(f"the max_share {quoted(share)} must be empty, or from 0 to 1, as 0.05 or 5%", line)
            if (topic := Topic(kind, activity, other or None)) in accepted:
                raise source.error(f"{kind} {quoted(activity)} is listed twice; keep one row", line)
            accepted[topic] = Allowance(value, reason)
    return accepted
