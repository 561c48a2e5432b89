"""From the events of one case to its activity instances: timestamps, then lifecycle pairing (compiled)."""

from operator import attrgetter, itemgetter
from typing import Any

import cython

from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import quoted
from ualign_cli.readers.logs.dates import MISSING, TimeFormat
from ualign_cli.readers.logs.iso_time import NANOSECONDS

ROLES = ("lifecycle", "instance", "start", "end")

Event = tuple[Any, ...]
"""The texts, or None, of the `ROLES`, and then of the keys that name the activity."""

# What an event does. One that is WHOLE is an instance by itself, and one that is IDLE makes none.
WHOLE = cython.declare(cython.int, 0)
START = cython.declare(cython.int, 1)
COMPLETE = cython.declare(cython.int, 2)
ABORT = cython.declare(cython.int, 3)
IDLE = cython.declare(cython.int, 4)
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
@cython.no_gc
@cython.freelist(256)
@cython.cclass
class Step:
    """An event with its times read. `key` pairs it with others of its activity."""

    end = cython.declare(object, visibility="readonly")
    start: Any
    activity: Any
    phase: cython.int
    key: Any
    event: tuple[Any, ...]
    position: cython.long


@cython.final
@cython.cclass
class Pairing:
    """Turns cases into lists of (activity, start, end, start as written, end as written).

    `ignored` counts the events that made no instance. `was_timed` says whether the latest case had a timestamp.
    """

    ignored = cython.declare(dict, visibility="readonly")
    was_timed = cython.declare(cython.bint, visibility="readonly")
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
        self.ignored, self.names, self.phases = {}, {}, {}

    def instances(self, events: list[Any]) -> list[Any]:
        self.was_timed = not self.by_file and _has_time(events)
        if self.was_timed:
            before = dict(self.ignored) if self.options.on_bad_time == "file-order" else None
            try:
                return self._by_time(events)
            except BadEvent as bad:
                if before is None or TIME_REMEDY not in bad.args[1]:
                    raise
                self.ignored = before
        self.untimed_cases += len(events) > 0
        return self._pair([self._step(events[i], i) for i in range(len(events))], False)

    @cython.cfunc
    def _step(self, event: tuple[Any, ...], position: cython.long) -> Step:
        """The step of an event that has its position for a time."""
        step: Step = Step.__new__(Step)
        step.event, step.position, step.activity = event, position, self._activity(event, position)
        step.start = step.end = cython.cast(object, position)
        step.key = (step.activity, event[1]) if event[1] else step.activity
        step.phase = self._phase(event)
        return step

    @cython.cfunc
    def _by_time(self, events: list[Any]) -> list[Any]:
        steps: list[Any] = []
        in_order: cython.bint = True
        latest = None
        for i in range(len(events)):
            step = self._step(events[i], i)
            start, end = step.event[2], step.event[3]
            step.start = step.end = None if end is None else self.parse(end)
            if _is_given(start):
                step.start = self.parse(start)
                if not _is_given(end) and self.options.keep_unfinished:
                    step.end, step.phase, step.key = step.start, START, step.position  # nothing completes it
            if step.start is None or step.end is None or (step.end is not step.start and step.end < step.start):
                self._bad_time(i, _time_fault(step.event, step.start, step.end))
                continue
            in_order = in_order and (latest is None or latest <= step.end)
            latest = step.end
            steps.append(step)
        if not in_order:  # then the file says nothing about ties either, and a start goes first
            steps.sort(key=_is_no_start)
            steps.sort(key=attrgetter("end"))
        instances = self._pair(steps, True)
        return self._coarsened(instances) if self.grain and instances else instances

    @cython.cfunc
    def _pair(self, steps: list[Any], timed: cython.bint) -> list[Any]:
        """Pair first in, first out, per activity and instance. Untimed, an instance sits at its last event."""
        instances: list[Any] = []
        waiting: dict[Any, Any] = {}
        orphans: list[Any] = []  # completes that found no start, each with its instance
        step: Step
        for step in steps:
            if step.phase == START:
                waiting.setdefault(step.key, []).append(step)
                continue
            starts = waiting.get(step.key) if step.phase != WHOLE else None
            if step.phase in (ABORT, IDLE):
                self._ignore(step.event[0].strip().lower())
                if starts and step.phase == ABORT:
                    starts.pop(0)
                    self._ignore("aborted start")
            elif starts:
                opened: Step = starts.pop(0)
                start = opened.end if timed else step.end
                instances.append((step.activity, start, step.end, opened.event[3], step.event[3]))
            else:
                written = step.event[3] if step.start is step.end else step.event[2]
                instance = step.activity, step.start, step.end, written, step.event[3]
                instances.append(instance)
                if step.phase == COMPLETE and timed:
                    orphans.append((step, instance))
        for starts in waiting.values():
            for step in starts:
                if not self._ends_early(step, orphans, instances):
                    self._leave_unfinished(step, steps[len(steps) - 1] if timed else step, instances)
        return instances

    @cython.cfunc
    def _leave_unfinished(self, start: Step, last: Step, instances: list[Any]) -> cython.void:
        if self.options.keep_unfinished:
            written = start.event[2] if _is_given(start.event[2]) else start.event[3]
            instances.append((start.activity, start.end, last.end, written, None))
        else:
            self._ignore("unfinished start")

    @cython.cfunc
    def _ends_early(self, start: Step, orphans: list[Any], instances: list[Any]) -> cython.bint:
        """Whether a start is left over because its own complete, by file order or instance id, is earlier."""
        step: Step
        for i in range(len(orphans)):
            step, instance = orphans[i]
            if step.key == start.key and step.end < start.end and (step.event[1] or step.position > start.position):
                self._bad_time(
                    step.position, f"{quoted(step.activity)} ends before its start (event {start.position + 1})"
                )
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
                raise BadEvent(position, "its activity is empty; mend it, or name another with --activity-key")
            name = self.names[written] = self.names.setdefault(name, name)
        return name

    @cython.cfunc
    def _phase(self, event: tuple[Any, ...]) -> cython.int:
        if event[0] is None or not self.pairs_up or (_is_given(event[2]) and _is_given(event[3])):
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


@cython.cfunc
def _has_time(events: list[Any]) -> cython.bint:
    event: tuple[Any, ...]
    for event in events:  # noqa: SIM110
        if _is_given(event[3]) or _is_given(event[2]):
            return True
    return False


def _is_no_start(step: Step) -> bool:
    return step.phase != START


def _time_fault(event: Event, start: Any, end: Any) -> str:
    if not _is_given(event[3]):
        return "it has a start but no end (see --keep-unfinished)" if _is_given(event[2]) else "it has no timestamp"
    if start is None or end is None:
        return f"the timestamp {quoted(event[3] if end is None else event[2])} is unreadable (see --date-format)"
    return f"it ends ({event[3]}) before its start ({event[2]})"
