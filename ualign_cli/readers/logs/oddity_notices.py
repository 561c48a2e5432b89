"""The notices about what is odd in a log's values."""

from collections.abc import Callable, Mapping

from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import counted, examples, quoted
from ualign_cli.readers.logs.packed_ids import PackedIds
from ualign_cli.readers.logs.part import (
    CLOCK_CHANGE,
    MIDNIGHT,
    PAST_MIDNIGHT,
    PLACEHOLDER,
    PLACEHOLDER_DROPPED,
    REPEAT,
    Fault,
    Oddity,
    Tally,
)

SPREADSHEET_DIGITS = 15  # that a spreadsheet keeps of a number
FEWEST_CUT_IDS = 3  # fewer long ids may all end in a zero by chance

_SAID = {
    PLACEHOLDER: (
        "a placeholder for no date ({subjects}) is read as a real time, which puts the step out of order; "
        "mend it, or give --on-bad-time skip or --on-bad-time file-order"
    ),
    PLACEHOLDER_DROPPED: "a placeholder for no date ({subjects}) is read as no timestamp",
    REPEAT: (
        "a row repeats the case, activity and time of an earlier one ({subjects}), and counts as a step of its own; "
        "if it is a duplicate, remove it from the export"
    ),
    MIDNIGHT: (
        "a day with no time of day ({subjects}) is read as midnight, and so comes before the other steps of that day; "
        "--granularity day leaves the steps of one day unordered"
    ),
    PAST_MIDNIGHT: "an end is earlier in the day than its start, and is read as on the next day",
    CLOCK_CHANGE: (
        "a time falls in an hour that the clocks of --timezone repeated or skipped, and is read with the offset "
        "from before the change, unless its row would then end before it starts; "
        "export times with their offsets to be sure of its order"
    ),
}


def oddity_notices(tally: Tally, options: LogOptions, place: Callable[[Fault], str]) -> list[str]:
    """One for each kind, with its first place."""
    notices = []
    for kind, said in _SAID.items():
        by_subject = {subject: oddity for (own, subject), oddity in tally.oddities.items() if own == kind}
        if kind == MIDNIGHT:
            by_subject = {} if options.granularity == "day" else _days_without_time(by_subject, tally)
        if not by_subject:
            continue
        subjects = sorted(by_subject, key=by_subject.__getitem__)
        events = sum(oddity.events for oddity in by_subject.values())
        more = f" (and {counted(events - 1, 'more event')})" if events > 1 else ""
        notices.append(f"{place(by_subject[subjects[0]].first)}{more}: {said.format(subjects=examples(subjects))}")
    return notices


def placeholder_hint(tally: Tally, fault: Fault) -> str:
    """For the end of an error, where a placeholder in the same case may be its cause."""
    for (kind, date), oddity in sorted(tally.oddities.items()):
        if kind == PLACEHOLDER and oddity.first.case == fault.case:
            return f". Its case has {date}, a placeholder for no date; as an end, --keep-unfinished reads it so"
    return ""


def _days_without_time(midnights: Mapping[str, Oddity], tally: Tally) -> dict[str, Oddity]:
    """Some work does happen at midnight. Days are meant where they are written so, or an activity has nothing else."""
    never_timed = {name: oddity for name, oddity in midnights.items() if name not in tally.activities_with_time_of_day}
    if tally.has_bare_day:
        return never_timed or dict(midnights)
    return {name: oddity for name, oddity in never_timed.items() if oddity.events > 1}


def cut_ids_notice(ids: PackedIds) -> str | None:
    """Where a tool has taken the ids for numbers, and so split or merged cases."""
    return _split_ids_notice(ids) or _rounded_ids_notice(ids)


def _split_ids_notice(ids: PackedIds) -> str | None:
    """Where whole numbers are also there as floats. Among ids such as 7.1, one such as 7.0 is meant."""
    if not ids.any_has(".") or not all(case.endswith(".0") for case in ids if "." in case):
        return None
    twins = sorted({case.removesuffix(".0") for case in ids if "." in case} & {case for case in ids if case.isdigit()})
    if not twins:
        return None
    more = f" (and {counted(len(twins) - 1, 'more such pair')})" if twins[1:] else ""
    return (
        f"the case ids {quoted(twins[0])} and {quoted(twins[0] + '.0')}{more} are read as two cases; "
        "if they are one, export the ids again as text"
    )


def _rounded_ids_notice(ids: PackedIds) -> str | None:
    """Where all the ids are long numbers that a spreadsheet has filled up with zeros."""
    if len(ids) < FEWEST_CUT_IDS or not all(case.isdigit() and set(case[SPREADSHEET_DIGITS:]) == {"0"} for case in ids):
        return None
    return (
        f"every case id, such as {quoted(ids[0])}, has only zeros after its {SPREADSHEET_DIGITS}th digit, as if a "
        "spreadsheet had rounded it, so cases may have merged; export the ids again as text"
    )
