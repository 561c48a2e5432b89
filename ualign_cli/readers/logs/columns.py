"""Which columns of a table hold the case id, the activity, the times and the lifecycle."""

import re
from collections.abc import Sequence

from ualign_cli.core.errors import UalignError
from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import examples, quoted
from ualign_cli.readers.logs.dates import MISSING, looks_like_date
from ualign_cli.readers.logs.instances import PHASES

# By role, the likeliest name first. Letter case, spaces and punctuation do not count.
USUAL_NAMES = {
    "case": "caseconceptname caseid case casekey caseidentifier casename casenumber traceid trace",
    "activity": "conceptname activity activityname activityen eventname activityid task event action",
    "start": "starttimestamp starttime startdate startdatetime timestampstart start started",
    "end": "timetimestamp completetimestamp endtimestamp completiontime completetime endtime enddate enddatetime "
    "timestampend complete completed end finish finishtime timestamp eventtime datetime time date",
    "lifecycle": "lifecycletransition lifecycle lifecycleid",
    "instance": "conceptinstance activityinstance activityinstanceid",
}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def candidates(header: Sequence[str], role: str, options: LogOptions) -> list[int]:
    """The columns that could have a role, the likeliest first."""
    plain = list(map(_plain, header))
    if wanted := getattr(options, f"{role}_key"):
        exact = [i for i, name in enumerate(header) if name == wanted.strip()]
        return exact or [i for i, name in enumerate(plain) if name == _plain(wanted)]
    taken = {_plain(getattr(options, f"{other}_key") or "") for other in USUAL_NAMES}
    return [
        i for usual in USUAL_NAMES[role].split() if usual not in taken for i, name in enumerate(plain) if name == usual
    ]


def assign_columns(
    header: Sequence[str], sample: Sequence[Sequence[str]], options: LogOptions, notices: list[str]
) -> dict[str, int]:
    """The column of each role that has one. `sample` is the first rows, which show what other columns hold."""
    found = f"the columns are {examples(header, 40)}"
    if options.classifier:
        raise UalignError(f"a table has no classifiers; {found}. Name the activity with --activity-key")
    columns: dict[str, int] = {}
    for role in USUAL_NAMES:
        wanted, indices = getattr(options, f"{role}_key"), candidates(header, role, options)
        if not indices and (wanted or role in ("case", "activity")):
            missing = f"no column {quoted(wanted)}" if wanted else f"no {role} column"
            raise UalignError(f"{missing}; {found}. Name it with --{role}-key, or check --separator")
        if indices:
            columns[role] = first = indices[0]
            rivals = [i for i in indices[1:] if any(row[i : i + 1] != row[first : first + 1] for row in sample)]
            if any(header[i] == header[first] for i in rivals):
                raise UalignError(f"two columns are named {quoted(header[first])}; rename one")
            if rivals and {_plain(header[i]) for i in (first, *rivals)} == {"date", "time"}:
                raise UalignError("date and time are separate columns; join them, or name one with --end-key")
            if rivals:
                notices.append(
                    f"the {role} is read from {quoted(header[first])}, not "
                    f"{quoted(header[rivals[0]])} (see --{role}-key)"
                )
    others = {
        i: {row[i].strip() for row in sample if i < len(row)} - MISSING
        for i in range(len(header))
        if i not in columns.values()
    }
    if "end" not in columns and "start" in columns:
        columns["end"] = columns.pop("start")
    if "start" not in columns:
        _find_lifecycle(header, others, columns, notices)
        dated = [header[i] for i, values in others.items() if values and all(map(looks_like_date, values))]
        if dated and options.order != "file":
            if "end" not in columns:
                raise UalignError(
                    f"no time column has a usual name, but {examples(dated)} "
                    "holds dates; give --end-key, or --order file"
                )
            if not options.end_key and "lifecycle" not in columns:
                notices.append(
                    f"{quoted(header[columns['end']])} is the only time read; "
                    f"--start-key and --end-key can name {examples(dated)}"
                )
    return columns


def _find_lifecycle(
    header: Sequence[str], others: dict[int, set[str]], columns: dict[str, int], notices: list[str]
) -> None:
    """A column such as bupaR's `status` is the lifecycle where it holds just the standard's values."""
    for i, values in others.items():
        if "lifecycle" not in columns and {"start", "complete"} <= {v.lower() for v in values} <= PHASES.keys():
            columns["lifecycle"] = i
            notices.append(f"the lifecycle is read from {quoted(header[i])} (see --lifecycle-key)")
