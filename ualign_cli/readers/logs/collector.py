"""Group a stream of cases into variants, whatever format they come from."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ualign_cli.core.antichains import canonical_form
from ualign_cli.core.errors import UalignError
from ualign_cli.core.limits import MAX_EVENTS
from ualign_cli.core.options import LogOptions
from ualign_cli.core.ptrace import Log, PTrace, Variant
from ualign_cli.core.text import counted, examples, quoted
from ualign_cli.readers.logs.dates import TimeFormat
from ualign_cli.readers.logs.instances import ROLES, TIME_REMEDY, BadEvent, Event, Pairing

TOO_MANY_EVENTS = f"has more than the limit of {MAX_EVENTS:,} events; check what identifies a case (--case-key)"


class Collector:
    """Keeps each variant once, and of each case only its id. Call `begin`, then `add` per case, then `finish`.

    The instances of the case whose id is `watched` are kept too, in `watched_instances`.
    """

    def __init__(self, name: str, options: LogOptions, watched: str | None = None) -> None:
        self.name, self.options, self.watched = name, options, watched
        self.watched_instances: list[Any] | None = None
        self.notices: list[str] = []
        self.ignored: Counter[str] = Counter()
        self._forms: dict[Any, int] = {}
        self._cases: dict[str, int] = {}
        self._events = self._unnamed = 0
        self._repeats: dict[str, int] = {}
        self._timed = False
        self._untimed: str | None = None  # where the first case without timestamps is

    def begin(self, keys: Mapping[str, str], date_format: str, pairs_up: bool = True) -> None:
        if date_format == "number" and self.options.granularity != "exact":
            raise UalignError(
                f"{self.name}: --granularity needs the unit of the numeric times; "
                "give --date-format seconds, milliseconds or days"
            )
        self._keys, self._times = keys, TimeFormat(date_format)
        self._pairing = Pairing(self.options, self._times, pairs_up)
        self._unseen = {role for role in ("case", *ROLES) if role in keys and getattr(self.options, f"{role}_key")}

    def add(self, case: str | None, events: list[Event], lines: Sequence[int] = ()) -> None:
        """Add a case; `lines` are those of its events, where they are known."""
        if self._unseen:
            self._unseen -= {role for i, role in enumerate(ROLES) if any(event[i] for event in events)}
            self._unseen -= {"case"} if case else set()
        case = self._unique(case)
        try:
            instances = self._pairing.instances(events)
        except BadEvent as bad:
            raise UalignError(f"{self._place(case, bad.args[0], lines)}: {bad.args[1]}") from None
        if self._pairing.was_timed:
            self._timed = True
        elif events and self._untimed is None:
            self._untimed = self._place(case, 0, lines)
        if self._timed and self._untimed and self.options.on_bad_time == "error":
            raise UalignError(f"{self._untimed}: it has no timestamp, though others do; {TIME_REMEDY}")
        form = canonical_form(instances, self.options.touching == "ordered")
        self._cases[case] = self._forms.setdefault(form, len(self._forms))
        self._events += len(events)
        if case == self.watched:
            self.watched_instances = instances

    def _place(self, case: str, position: int, lines: Sequence[int]) -> str:
        return f"{self.name}{f', line {lines[position]}' if lines else ''}: case {quoted(case)}, event {position + 1}"

    def _unique(self, case: str | None) -> str:
        if not case:
            self._unnamed += 1
            case = f"#{len(self._cases) + 1}"
        unique = case
        while unique in self._cases:
            self._repeats[case] = self._repeats.get(case, 1) + 1
            unique = f"{case}#{self._repeats[case]}"
        return unique

    def finish(self) -> Log:
        if not self._cases:
            raise UalignError(f"{self.name}: the log is empty: it has no cases; check the export and its filters")
        for role in sorted(self._unseen):  # a misspelt key would otherwise change the log in silence
            raise UalignError(
                f"{self.name}: nothing in the log has a value for {quoted(self._keys[role])}; check --{role}-key"
            )
        members: list[list[str]] = [[] for _ in self._forms]
        for case, index in self._cases.items():
            members[index].append(case)
        variants = tuple(Variant(PTrace(*form), tuple(cases)) for form, cases in zip(self._forms, members, strict=True))
        options = self.options
        ordering = f"interval, {options.granularity}, touching {options.touching}" if self._timed else "file"
        ignored = dict(sorted({**self.ignored, **self._pairing.ignored}.items()))
        notices = tuple(f"{self.name}: {notice}" for notice in (*self.notices, *self._own_notices()))
        return Log(variants, self._cases, self._events + self.ignored.total(), ignored, self._keys, notices, ordering)

    def _own_notices(self) -> list[str]:
        notices = []
        untimed = self._pairing.untimed_cases
        if untimed and self._timed:
            notices.append(f"ordered as in the file, for bad timestamps: {counted(untimed, 'case')}")
        elif untimed and self.options.order != "file":
            notices.append("no timestamps found, so events are ordered as in the file (--end-key names the time)")
        if self._times.iso.zoned and self._times.iso.unzoned:
            notices.append("some timestamps have a UTC offset and some have none; those are taken as UTC")
        if self._unnamed:
            notices.append(f"{counted(self._unnamed, 'case')} with no id got #N, by position (see --case-key)")
        if self._repeats:
            notices.append(f"repeated case ids got the suffix #2, #3, ...: {examples(self._repeats)}")
        return notices
