"""What to say of a choice: each guess, and each column that holds order and goes unused."""

import re
from collections.abc import Iterator, Mapping
from itertools import groupby

from ualign_cli.core.options import KEY_JOINT
from ualign_cli.core.text import examples, folded, for_shell, quoted
from ualign_cli.readers.logs import lifecycle
from ualign_cli.readers.logs.choosing.doubtful_times import ambiguous_zones, swapped_days
from ualign_cli.readers.logs.choosing.lifecycles import lifecycle_candidates
from ualign_cli.readers.logs.choosing.table import Table
from ualign_cli.readers.logs.choosing.times import given_time
from ualign_cli.readers.logs.sampling import FIRST_ROWS
from ualign_cli.readers.logs.spellings import undressed
from ualign_cli.readers.logs.time_columns import Parts

SAID = {"case": "case id", "end": "time"}
FEWEST_CLOCKS = 30  # different times; of so many, round the clock, some would be after 12:59 or before 1:00
_HOUR_AT_END = r"(?:^|[ T])(\d\d?):\d\d(?::\d\d(?:[.,]\d+)?)?$"
Roles = Mapping[str, Parts]


def notices_on(
    table: Table, roles: Roles, zones: Mapping[str, int], keys: Mapping[str, str], times: list[Parts]
) -> Iterator[str]:
    """`keys` name the columns of the `roles`, with a zone's. `times` are all the table's."""
    used = {column for parts in roles.values() for column in parts}
    free = [column for column in range(len(table.header)) if column not in used]
    yield from _guesses(table, roles, keys)
    yield from _names_passed_over(table, roles, used)
    if "lifecycle" not in roles and "start" not in roles and "lifecycle" not in table.given:
        yield from _paired_words(table, roles, free)
        yield from _stacked_words(table, free)
    if table.options.order != "file" and "end" in roles:
        yield from _unused_times(table, roles, [parts for parts in times if not used.issuperset(parts)], free)
        yield from _unused_zones(table, roles, keys, free)
        yield from _half_day_clock(table, roles["end"])
        yield from swapped_days(table, roles["case"], roles["end"][0])
        yield from ambiguous_zones(table, {*roles.get("start", ()), *roles["end"], *zones.values()})
    if table.options.order != "file":
        yield from _unused_sorting(table, roles, free)


def _guesses(table: Table, roles: Roles, keys: Mapping[str, str]) -> Iterator[str]:
    named = {role: table.given.get(role) or tuple(table.usual(role)[:1]) for role in (*roles, "start")}
    if "end" in roles and "start" not in roles:
        named["end"] = named["end"] or named["start"]
    guessed = [role for role in roles if keys[role] != table.key(named[role]) and not table.given.get(role, ())[1:]]
    if "end" in guessed and "start" in roles and "start" not in guessed:
        guessed.insert(guessed.index("end"), "start")
    if guessed:
        chosen = ", ".join(f"the {SAID.get(role, role)} from {quoted(keys[role])}" for role in guessed)
        yield f"read {chosen} (see {', '.join(f'--{role}-key' for role in guessed)})"


def _names_passed_over(table: Table, roles: Roles, used: set[int]) -> Iterator[str]:
    for role, parts in roles.items():
        unused = [column for column in table.usual(role) if column not in used]
        if others := [column for column in unused if table.values(column) != table.values(parts[0])]:
            other = quoted(table.header[others[0]])
            yield f"the {role} is read from {quoted(table.key(parts))}, not {other} (see --{role}-key)"


def _paired_words(table: Table, roles: Roles, free: list[int]) -> Iterator[str]:
    work = list(zip(table.grouping(roles["case"]).groups, table.values(roles["activity"][0]), strict=True))
    if len(set(work)) < len(work):
        for column in free:
            if pair := lifecycle.paired_words(work, table.values(column)):
                flag = for_shell("--lifecycle-key", folded(table.key((column,))))
                yield f"in {quoted(table.header[column])}, {lifecycle.pairing_hint(*pair)} {flag}"


def _stacked_words(table: Table, free: list[int]) -> Iterator[str]:
    """Where all starts come before all completes, a sample seldom holds both of a pair."""
    for column in lifecycle_candidates(table):
        words = table.values(column)
        is_sorted_by_word = len(list(groupby(words))) == len(set(words))
        if column in free and len(words) > FIRST_ROWS and is_sorted_by_word:
            flag = for_shell("--lifecycle-key", folded(table.key((column,))))
            yield (
                f"{quoted(table.header[column])} is not read, and each row counts as a step of its own; "
                f"if it marks the start and the end of one step, give {flag}"
            )


def _unused_times(table: Table, roles: Roles, unused: list[Parts], free: list[int]) -> Iterator[str]:
    end = quoted(table.key(roles["end"]))
    unused = [parts for parts in unused if table.times.kind_of(parts) not in (None, "number")]
    is_open = "start" not in roles and "lifecycle" not in roles and given_time(table, "end") is None
    if unused and is_open:
        yield f"{end} is the only time read; --start-key and --end-key can name {examples(map(table.key, unused))}"
    elif unused and "start" in roles and not table.options.end_key and roles["end"][-1] not in table.usual("end"):
        yield f"other times are not read; --start-key and --end-key can name {examples(map(table.key, unused))}"
    if roles["end"][1:] and all(len(text) <= len("23") for text in table.values(roles["end"][1])):
        minutes = [table.header[column] for column in free if table.suggests((column,), "minute")]
        if minutes:
            yield f"{end} has only hours, and {examples(minutes)} is not read; put the time of day in one column"
    if table.times.kind_of(roles["end"]) == "date" and not table.options.end_key:
        for column in free:
            if table.times.kind(column) in ("clock", "digits"):
                flag = for_shell("--end-key", folded(table.key((*roles["end"], column))))
                yield f"{end} has only days; if {quoted(table.header[column])} is the time of day, give {flag}"


def _unused_zones(table: Table, roles: Roles, keys: Mapping[str, str], free: list[int]) -> Iterator[str]:
    if keys["end"] != table.key(roles["end"]):
        return
    for column in free:
        if table.times.fits_zone(roles["end"], column):
            flags = [
                for_shell(f"--{role}-key", folded(keys[role] + KEY_JOINT + table.key((column,))))
                for role in ("start", "end")
                if role in roles
            ]
            yield f"if the times are local to the zones in {quoted(table.header[column])}, give {' '.join(flags)}"


def _half_day_clock(table: Table, time: Parts) -> Iterator[str]:
    """The pattern `hh` in place of `HH` writes the hours 1 to 12, and nothing tells morning from afternoon."""
    texts = set(table.values(time[-1])) - {""}
    hours = set()
    for text in texts:
        match = re.search(_HOUR_AT_END, text)
        if not match or not 1 <= int(match[1]) <= 12 or re.search("[AP]M", undressed(text)):
            return
        hours.add(int(match[1]))
    if len(texts) >= FEWEST_CLOCKS and {12, 1} <= hours:
        yield (
            f"the hours in {quoted(table.key(time))} run from 1 to 12 with no AM or PM; on a 12-hour clock, "
            "afternoons are read as mornings and steps are out of order, so export the times with 24 hours"
        )


def _unused_sorting(table: Table, roles: Roles, free: list[int]) -> Iterator[str]:
    """A column of numbers that tells apart the rows of a case that have one time, or none."""
    if "tie" in table.given or ("end" in table.given and "end" not in roles):
        return
    for column in free:
        if not table.suggests((column,), "sorting") or not all(map(str.isdigit, table.values(column))):
            continue
        tied = table.grouping((*roles["case"], *roles.get("end", ()))).members
        numbers = table.values(column)
        if any(len({numbers[row] for row in rows}) > 1 for rows in tied):
            key = folded(table.key((column,)))
            if "end" in roles:
                flag = for_shell("--tie-key", key)
                yield f"events of a case share a time, and count as concurrent; to order them, give {flag}"
            else:
                yield f"to order the events by {quoted(key)}, give {for_shell('--end-key', key)}"
            return
