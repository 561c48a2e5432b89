"""A table of move costs per activity."""

import re

from ualign_cli.core.costs import Costs
from ualign_cli.core.limits import MAX_COST
from ualign_cli.core.text import quoted
from ualign_cli.readers.source import Path, open_source
from ualign_cli.readers.stored.sheet import read_sheet

COLUMNS = ("activity", "log_move", "model_move")
DEFAULT = "*"


def _cost(text: str) -> int | None:
    """Spreadsheets write 5 as 5.0 or 5E+00 too. 5.000 is left out, as it may mean five thousand."""
    if not re.fullmatch(r"[0-9]+(\.[0-9]{0,2}|(\.[0-9]+)?e[+-]?[0-9]+)?", text, re.I):
        return None
    value = float(text)
    return int(value) if value <= MAX_COST and value.is_integer() else None


def read_costs(path: Path, notices: list[str], encoding: str | None = None) -> Costs:
    """Read CSV with the `COLUMNS`. The activity `*` sets the defaults, and an empty cell takes the default."""
    with open_source(path) as source:
        log: dict[str, int] = {}
        model: dict[str, int] = {}
        seen = set()
        for line, (activity, *texts) in read_sheet(source, COLUMNS, notices, encoding):
            if not activity or activity in seen:
                raise source.error(f"the activity {quoted(activity)} is empty or listed twice; mend the row", line)
            seen.add(activity)
            for costs, text in zip((log, model), texts, strict=True):
                if text and (cost := _cost(text)) is not None:
                    costs[activity] = cost
                elif text:
                    wanted = f"a whole number from 0 to {MAX_COST}"
                    raise source.error(f"the cost {quoted(text)} of {quoted(activity)} must be {wanted}", line)
    return Costs(log, model, log.pop(DEFAULT, 1), model.pop(DEFAULT, 1))
