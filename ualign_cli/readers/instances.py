"""From the events of one case to its activity instances: timestamps, then lifecycle pairing (compiled)."""

from operator import itemgetter
from typing import Any

import cython

from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import quoted
from ualign_cli.readers.dates import MISSING, TimeFormat
from ualign_cli.readers.iso_time import NANOSECONDS

Event = tuple[Any, ...]
"""The texts, or None, of (lifecycle, instance, start, end), and then of the keys that name the activity."""

# What an event does. One that is WHOLE is an instance by itself, and one that is IDLE makes none.
WHOLE, START, COMPLETE, ABORT, IDLE = "whole", "start", "complete", "abort", "idle"
PHASES = {
    "start": START,
    "complete": COMPLETE,
    **dict.fromkeys(["ate_abort", "pi_abort"], ABORT),
    **dict.fromkeys(["schedule", "assign", "reassign", "suspend", "resume"], IDLE),
    **dict.fromkeys(["withdraw", "autoskip", "manualskip"], IDLE),
}
GRAINS = {"exact": 0, "second": 1, "minute": 60, "hour": 3600, "day": 86400}
TIME_REMEDY = "mend it, or give --on-bad-time skip or --on-bad-time file-order"


class BadEvent(Exception):
    """The arguments are the event's position in its case, and what is wrong with it."""


@cython.final
@cython.cclass
class Pairing:
    """Turns cases into lists of (activity, start, end, start as written, end as written).

    Between its steps an event is (end, start, activity, phase, instance, position). `ignored` counts the events
    that made no instance. `was_timed` says whether the latest case had a timestamp, and `saw_start` whether any
    event had a start of its own.
    """

    ignored = cython.declare(dict, visibility="readonly")
    was_timed = cython.declare(cython.bint, visibility="readonly")
    saw_start = cython.declare(cython.bint, visibility="readonly")
    untimed_cases = cython.declare(cython.long, visibility="readonly")
    options: Any
    parse: Any
    iso: Any
    by_file: cython.bint
    pairs_up: cython.bint
    grain: Any
    names: dict[Any, Any]
    phases: dict[Any, Any]

    def __init__(self, options: LogOptions, times: TimeFormat, pairs_up: bool) -> None:
        """Without `pairs_up`, the lifecycle is part of the activity, and every event is an instance."""
        self.options, self.parse, self.iso, self.pairs_up = options, times.parse, times.iso, pairs_up
        self.by_file = options.order == "file"
        self.grain = GRAINS[options.granularity] * NANOSECONDS
        self.ignored, self.names, self.phases = {}, {}, {None: WHOLE}

    def instances(self, events: list[Any]) -> list[Any]:
        self.was_timed = False
        if not self.by_file:
            for event in events:
                if _is_given(event[3]) or _is_given(event[2]):
                    self.was_timed = True
                    break
        if self.was_timed:
            before = dict(self.ignored) if self.options.on_bad_time == "file-order" else None
            try:
                return self._by_time(events)
            except BadEvent as bad:
                if before is None or TIME_REMEDY not in bad.args[1]:
                    raise
                self.ignored = before
        self.untimed_cases += len(events) > 0
        steps = []
        for i in range(len(events)):
            event = events[i]
            position = cython.cast(object, i)
            steps.append(
                (position, position, self._activity(event, i), self._phase(event), event[1], position)
            )
        return self._pair(steps, events, False)

    @cython.cfunc
    def _by_time(self, events: list[Any]) -> list[Any]:
        steps: list[Any] = []
        in_order: cython.bint = True
        for i in range(len(events)):
            event = events[i]
            activity, phase = self._activity(event, i), self._phase(event)
            start = end = self.parse(event[3]) if event[3] is not None else None
            if _is_given(event[2]):
                self.saw_start = True
                start = self.parse(event[2])
                if start is not None and not _is_given(event[3]) and self.options.keep_unfinished:
                    steps.append(
                        (start, start, activity, START, (i,), i)
                    )  # a start that nothing can complete
                    in_order = False
                    continue
            if start is None or end is None or end < start:
                self._bad_time(i, _time_fault(event, start, end))
                continue
            in_order = in_order and (not steps or steps[len(steps) - 1][0] <= end)
            steps.append((end, start, activity, phase, event[1], i))
        if not in_order:  # then the file says nothing about ties either, and a start goes first
            steps = [step for step in steps if step[3] is START] + [
                step for step in steps if step[3] is not START
            ]
            steps.sort(key=itemgetter(0))
        instances = self._pair(steps, events, True)
        return self._coarsened(instances) if self.grain and instances else instances

    @cython.cfunc
    def _pair(self, steps: list[Any], events: list[Any], timed: cython.bint) -> list[Any]:
        """Pair first in, first out, per activity and instance. Untimed, an instance sits at its last event."""
        instances: list[Any] = []
        waiting: dict[Any, Any] = {}
        orphans = []
        step: tuple[Any, ...]
        for step in steps:
            phase, event = step[3], events[step[5]]
            if phase is START:
                waiting.setdefault((step[2], step[4] or None), []).append(step)
                continue
            starts = waiting.get((step[2], step[4] or None)) if waiting and phase is not WHOLE else None
            if phase is ABORT or phase is IDLE:
                self._ignore(event[0].strip().lower())
                if starts and phase is ABORT:
                    starts.pop(0)
                    self._ignore("aborted start")
            elif starts:
                opened = starts.pop(0)
                instances.append(
                    (step[2], opened[0] if timed else step[0], step[0], events[opened[5]][3], event[3])
                )
            else:
                instances.append((step[2], step[1], step[0], event[2] or event[3], event[3]))
                if phase is COMPLETE and timed:
                    orphans.append((step, instances[len(instances) - 1]))
        for starts in waiting.values():
            for step in starts:
                if self._ends_early(step, orphans, instances):
                    continue
                if self.options.keep_unfinished:
                    end = steps[len(steps) - 1][0] if timed else step[0]
                    instances.append((step[2], step[0], end, events[step[5]][2] or events[step[5]][3], None))
                else:
                    self._ignore("unfinished start")
        return instances

    @cython.cfunc
    def _ends_early(self, start: tuple[Any, ...], orphans: list[Any], instances: list[Any]) -> cython.bint:
        """Whether a start is left over because its own complete, by file order or instance id, has an earlier time."""
        for i in range(len(orphans)):
            step, instance = orphans[i]
            if (
                step[2] is start[2]
                and step[4] == start[4]
                and step[0] < start[0]
                and (step[4] or step[5] > start[5])
            ):
                self._bad_time(step[5], f"{quoted(step[2])} ends before its start (event {start[5] + 1})")
                self._ignore("bad timestamp")
                instances.remove(instance)
                del orphans[i]
                return True
        return False

    @cython.cfunc
    def _coarsened(self, instances: list[Any]) -> list[Any]:
        """Round down on one clock for the whole case, so that no two times swap: that of its earliest time."""
        self.parse(min(instances, key=itemgetter(1))[3])
        shift, grain = self.iso.offset * NANOSECONDS, self.grain
        return [(i[0], (i[1] + shift) // grain, (i[2] + shift) // grain, i[3], i[4]) for i in instances]

    @cython.cfunc
    def _activity(self, event: tuple[Any, ...], position: cython.long) -> Any:
        """The stripped name; equal names are one object."""
        written = event[4] if len(event) == 5 else event[4:]
        name = self.names.get(written)
        if name is None:
            name = "+".join([(part or "").strip() for part in event[4:]])
            if not name.strip("+") and not (event[4] or "").strip():
                raise BadEvent(
                    position, "its activity is empty; mend it, or name another with --activity-key"
                )
            name = self.names[written] = self.names.setdefault(name, name)
        return name

    @cython.cfunc
    def _phase(self, event: tuple[Any, ...]) -> Any:
        if not self.pairs_up or (_is_given(event[2]) and _is_given(event[3])):
            return WHOLE
        phase = self.phases.get(event[0])
        if phase is None:
            phase = self.phases[event[0]] = PHASES.get(event[0].strip().lower(), WHOLE)
        return phase

    @cython.cfunc
    def _bad_time(self, position: cython.long, fault: str) -> cython.void:
        if self.options.on_bad_time != "skip":
            raise BadEvent(position, f"{fault}; {TIME_REMEDY}")
        self._ignore("bad timestamp")

    @cython.cfunc
    def _ignore(self, reason: str) -> cython.void:
        self.ignored[reason] = self.ignored.get(reason, 0) + 1


@cython.cfunc
@cython.inline
def _is_given(text: Any) -> cython.bint:
    return text is not None and (len(text) > 8 or text.strip() not in MISSING)


def _time_fault(event: Event, start: Any, end: Any) -> str:
    if not _is_given(event[3]):
        return (
            "it has a start but no end (see --keep-unfinished)"
            if _is_given(event[2])
            else "it has no timestamp"
        )
    if start is None or end is None:
        return (
            f"the timestamp {quoted(event[3] if end is None else event[2])} is unreadable (see --date-format)"
        )
    return f"it ends ({event[3]}) before its start ({event[2]})"
