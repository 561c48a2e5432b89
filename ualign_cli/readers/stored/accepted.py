"""An accept list: the findings that are known, and how common each may be."""

import re

from ualign_cli.core.accepted import COLUMNS, Allowance
from ualign_cli.core.findings import KINDS, RULE, Topic
from ualign_cli.core.text import from_cell, quoted
from ualign_cli.readers.source import Path, open_source
from ualign_cli.readers.stored.sheet import read_sheet

NEEDED_COLUMNS = ("kind", "activity")
# As a person or a spreadsheet writes it: 0.05, 0,05, 5E-02 or 5%.
_SHARE = r"(?ia)(?P<number>(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?)\s*(?P<percent>%?)"


def read_accepted(path: Path, notices: list[str], encoding: str | None = None) -> dict[Topic, Allowance]:
    accepted: dict[Topic, Allowance] = {}
    with open_source(path) as source:
        for line, cells in read_sheet(source, COLUMNS, notices, encoding, NEEDED_COLUMNS):
            kind, activity, other, share, reason = map(from_cell, cells)
            kind = re.sub("[ -]", "_", kind.lower())
            if kind not in KINDS:
                raise source.error(f"the kind {quoted(kind)} is not known; give {', '.join(KINDS)}", line)
            if kind == RULE.name and not other:
                raise source.error("a rule's row needs its name in `other`; mend it", line)
            if kind != RULE.name and (not activity or KINDS[kind].is_counted_by_other != bool(other)):
                raise source.error("a row needs an activity, and `other` only and always for an overlap; mend it", line)
            max_share = _share(share)
            if share and (max_share is None or max_share > 1):
                raise source.error(f"the max_share {quoted(share)} must be empty, or from 0 to 1, as 0.05 or 5%", line)
            topic = Topic(kind, activity, other or None)
            if topic in accepted:
                raise source.error(f"{kind} {quoted(activity)} is listed twice; keep one row", line)
            accepted[topic] = Allowance(max_share, reason)
    return accepted


def _share(text: str) -> float | None:
    parts = re.fullmatch(_SHARE, text)
    if not parts:
        return None
    number = float(parts["number"].replace(",", "."))
    return number / 100 if parts["percent"] else number
