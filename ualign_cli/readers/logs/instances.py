"""From the events of one case to its activity instances: timestamps, then lifecycle pairing (compiled)."""

# mypy: disable-error-code="attr-defined, has-type"
import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdlib import qsort
from cython.cimports.libc.string import memmove
from cython.cimports.ualign_cli.native.buffers import Vector, high_half, low_half, pack
from cython.cimports.ualign_cli.readers.logs.events import Event, Events, Phase, Unnamed
from cython.cimports.ualign_cli.readers.logs.instances import Point
from cython.cimports.ualign_cli.readers.logs.stamps import NO_ZONE, Time, is_before, is_given, is_read

from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import quoted

GRAINS = {"exact": 0, "second": 1, "minute": 60, "hour": 3600, "day": 86400}
TIME_REMEDY = "mend it, or give --on-bad-time skip or --on-bad-time file-order"


class BadEvent(Exception):
    """The arguments are the event's position in its case, and what is wrong with it."""


@cython.final
@cython.cclass
class Pairing:
    """After `pair`, each instance has its `activity`, the ranks of its times in `starts` and `ends`, and the
    positions of its events in `opener` and `closer`.

    `ignored` counts the events that made no instance. `was_timed` says whether the latest case had a timestamp.
    `ties` has a rank for each row of the events, or is empty.
    """

    def __init__(self, events: Events, options: LogOptions) -> None:
        self.events, self.options, self.ignored = events, options, dict[str, int]()
        self.by_file, self.grain = options.order == "file", GRAINS[options.granularity]
        self.skips, self.falls_back = options.on_bad_time == "skip", options.on_bad_time == "file-order"
        self.keeps_unfinished = options.keep_unfinished
        self.ties, self.steps, self.ranks, self.points = Vector(), Vector(), Vector(), Vector()
        self.waiting, self.orphans, self.dropped, self.activity = Vector(), Vector(), Vector(), Vector()
        self.opener, self.closer, self.starts, self.ends = Vector(), Vector(), Vector(), Vector()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def at(self, position: i64) -> cython.pointer[Event]:
        return self.events.rows + self.rows.data[position]

    @cython.cfunc
    def pair(self, rows: Vector, is_open: cython.bint) -> cython.void:
        """Take a case, as its rows of the events. In an open one, work that has not completed is under way."""
        self.rows, self.was_timed = rows, False
        for i in range(rows.size):
            if self.at(i).activity == Unnamed.EMPTY:
                raise BadEvent(i, "its activity is empty; mend it, give --on-bad-row skip, or see --activity-key")
            self.was_timed |= not self.by_file and (is_given(self.at(i).start) or is_given(self.at(i).end))
        self.by_time = self.was_timed
        if self.by_time:
            before = dict(self.ignored) if self.falls_back else None
            try:
                self._order_by_time(self.keeps_unfinished or is_open)
                self._match(self.keeps_unfinished or is_open)
                if self.grain and self.starts.size:
                    self._coarsen()
                return
            except BadEvent:
                if before is None:
                    raise
                self.ignored, self.by_time = before, False
        self.untimed_cases += rows.size > 0
        self.steps.size = self.ranks.size = 0
        for i in range(rows.size):
            self.steps.push(i)
            self.ranks.push(i)
            self.ranks.push(i)
        self._match(self.keeps_unfinished or is_open)

    @cython.cfunc
    def _order_by_time(self, keep_unfinished: cython.bint) -> cython.void:
        """Put the positions of the events in `steps`, by time, and the ranks of their starts and ends in `ranks`."""
        self.steps.size = 0
        self.points.reserve(2 * self.rows.size * cython.sizeof(Point) // 8)
        points = cython.cast(cython.pointer[Point], self.points.data)
        count: i64 = 0
        for i in range(self.rows.size):
            event = self.at(i)
            start = event.start if is_given(event.start) else event.end
            end = start if keep_unfinished and not is_given(event.end) else event.end
            if not is_given(end):
                self._bad_time(
                    i,
                    "it has a start but no end (see --keep-unfinished and --open)"
                    if is_given(start)
                    else "it has no timestamp",
                )
            elif not (is_read(start) and is_read(end)):
                text = self.events.unread[start.fine if is_read(end) else end.fine]
                self._bad_time(i, f"the timestamp {quoted(text)} is unreadable (see --date-format)")
            elif is_before(end, start):
                self._bad_time(i, f"it ends {cython.cast(object, start.seconds) - end.seconds:,} s before its start")
            else:
                tie: i64 = self.ties.data[self.rows.data[i]] if self.ties.size else 0
                points[count], points[count + 1] = Point(start, tie, 2 * i), Point(end, tie, 2 * i + 1)
                count += 2
                self.steps.push(i)
        self.ranks.fill(2 * self.rows.size, 0)
        self._rank(count)
        steps, ranks = self.steps.data, self.ranks.data
        for i in range(1, self.steps.size):
            if ranks[2 * steps[i] + 1] < ranks[2 * steps[i - 1] + 1]:
                break
        else:
            return
        for i in range(self.steps.size):  # then the file says nothing about ties either, and a start goes first
            phase = self.at(steps[i]).phase
            steps[i] = pack(2 * ranks[2 * steps[i] + 1] + (phase != Phase.START and phase != Phase.RUN), steps[i])
        self.steps.sort()
        for i in range(self.steps.size):
            steps[i] = low_half(steps[i])

    @cython.cfunc
    def _rank(self, count: i64) -> cython.void:
        """Sort the points, which are nearly in order as a rule, and put each one's rank at its index in `ranks`."""
        points = cython.cast(cython.pointer[Point], self.points.data)
        shifts: i64 = 0
        for i in range(1, count):
            point, hole = points[i], i
            while hole and _compare(cython.address(point), points + hole - 1) < 0:
                points[hole] = points[hole - 1]
                hole -= 1
            points[hole] = point
            shifts += i - hole
            if shifts > 16 * count:
                qsort(points, count, cython.sizeof(Point), _compare)
                break
        rank: i64 = 0
        for i in range(count):
            rank += i > 0 and _compare(points + i - 1, points + i) < 0
            self.ranks.data[points[i].index] = rank

    @cython.cfunc
    def _match(self, keep_unfinished: cython.bint) -> cython.void:
        """Pair first in, first out, per activity and instance. Untimed, an instance sits at its last event.

        `waiting` has the open starts, as (position, whether it is paused).
        """
        self.opener.size = self.closer.size = self.starts.size = self.ends.size = self.activity.size = 0
        self.waiting.size = self.orphans.size = self.dropped.size = 0
        ranks, waiting = self.ranks.data, self.waiting
        for step in range(self.steps.size):
            i = self.steps.data[step]
            event = self.at(i)
            if self.by_time and not is_given(event.end):
                self.dropped.push(i)  # a row with only a start, which nothing completes
                continue
            found = (
                -1 if event.phase in (Phase.WHOLE, Phase.START) else self._waiting_for(event, event.phase == Phase.RUN)
            )
            if event.phase == Phase.START or (event.phase == Phase.RUN and found < 0):
                waiting.push(pack(i, 0))
                continue
            opener = high_half(waiting.data[found]) if found >= 0 else i
            if event.phase >= Phase.RUN:
                self._drop(self.events.reasons.texts[event.reason])
                if found >= 0 and event.phase in (Phase.RUN, Phase.PAUSE):
                    waiting.data[found] = pack(opener, event.phase == Phase.PAUSE)
                if found < 0 or event.phase != Phase.ABORT:
                    continue
                self._drop("aborted start")
            else:
                if found < 0 and event.phase == Phase.COMPLETE and self.by_time:
                    self.orphans.push(i)
                self._emit(opener, i, ranks[2 * (opener if self.by_time else i)], ranks[2 * i + 1])
            if found >= 0:
                waiting.size -= 1
                memmove(waiting.data + found, waiting.data + found + 1, 8 * (waiting.size - found))
        for k in range(waiting.size + self.dropped.size):
            i = high_half(waiting.data[k]) if k < waiting.size else self.dropped.data[k - waiting.size]
            if k < waiting.size and self._ends_early(i):
                continue
            if keep_unfinished:
                self._emit(
                    i, -1, ranks[2 * i], ranks[2 * (self.steps.data[self.steps.size - 1] if self.by_time else i) + 1]
                )
            else:
                self._drop("unfinished start")

    @cython.cfunc
    @cython.exceptval(check=False)
    def _waiting_for(self, event: cython.pointer[Event], paused: i64) -> i64:
        """Where `waiting` has the oldest start of the event's work; with `paused`, the oldest such that is paused."""
        for k in range(self.waiting.size):
            start = self.at(high_half(self.waiting.data[k]))
            if (
                start.activity == event.activity
                and start.instance == event.instance
                and low_half(self.waiting.data[k]) >= paused
            ):
                return k
        return -1

    @cython.cfunc
    def _emit(self, opener: i64, closer: i64, start: i64, end: i64) -> cython.void:
        self.activity.push(self.at(opener).activity)
        self.opener.push(opener)
        self.closer.push(closer)
        self.starts.push(start)
        self.ends.push(end)

    @cython.cfunc
    def _ends_early(self, position: i64) -> cython.bint:
        """Whether a start is left over because its own complete, by file order or instance id, is earlier."""
        start = self.at(position)
        for k in range(self.orphans.size):
            i = self.orphans.data[k]
            if i < 0 or self.at(i).activity != start.activity or self.at(i).instance != start.instance:
                continue
            if is_before(self.at(i).end, start.end) and (start.instance or i > position):
                name = quoted(self.events.activities.texts[start.activity])
                self._bad_time(i, f"{name} ends before its start (event {position + 1})")
                self._drop("bad timestamp")
                self.orphans.data[k] = -1
                instance: i64 = 0
                while self.closer.data[instance] != i:
                    instance += 1
                for part in (self.activity, self.opener, self.closer, self.starts, self.ends):
                    vector = cython.cast(Vector, part)
                    vector.size -= 1
                    vector.data[instance] = vector.data[vector.size]
                return True
        return False

    @cython.cfunc
    @cython.exceptval(check=False)
    def start_of(self, instance: i64, offset: cython.p_short) -> Time:
        event = self.at(self.opener.data[instance])
        offset[0] = event.start_offset if is_given(event.start) else event.end_offset
        return event.start if is_given(event.start) else event.end

    @cython.cfunc
    @cython.exceptval(check=False)
    def end_of(self, instance: i64, offset: cython.p_short) -> Time:
        """Work that is unfinished lasts to the case's last event."""
        closer = self.closer.data[instance]
        event = self.at(closer if closer >= 0 else self.steps.data[self.steps.size - 1])
        offset[0] = event.end_offset if is_given(event.end) else event.start_offset
        return event.end if is_given(event.end) else event.start

    @cython.cfunc
    def _coarsen(self) -> cython.void:
        """Round down on one clock for the whole case, so that no two times swap: that of its earliest time."""
        offset = cython.declare(cython.short, 0)
        earliest: i64 = 0
        for i in range(self.starts.size):
            earliest = i if self.starts.data[i] < self.starts.data[earliest] else earliest
        self.start_of(earliest, cython.address(offset))
        shift: i64 = 0 if offset == NO_ZONE else 60 * offset
        points = cython.cast(cython.pointer[Point], self.points.data)
        for k in range(2 * self.starts.size):
            i = k // 2
            time = self.end_of(i, cython.address(offset)) if k % 2 else self.start_of(i, cython.address(offset))
            position = self.closer.data[i] if k % 2 else self.opener.data[i]
            tie: i64 = (
                0 if not self.ties.size else self.ties.data[self.rows.data[position]] if position >= 0 else 1 << 40
            )
            rest: i64 = (time.seconds % self.grain + shift) % self.grain
            points[k] = Point(Time(time.seconds - (rest + self.grain) % self.grain, 0), tie, k)
        self._rank(2 * self.starts.size)
        for i in range(self.starts.size):
            self.starts.data[i] = self.ranks.data[2 * i]
            self.ends.data[i] = max(self.ranks.data[2 * i], self.ranks.data[2 * i + 1])

    @cython.cfunc
    def _bad_time(self, position: i64, fault: str) -> cython.void:
        if not self.skips:
            raise BadEvent(position, f"{fault}; {TIME_REMEDY}")
        self._drop("bad timestamp")

    @cython.cfunc
    def _drop(self, reason: str) -> cython.void:
        self.ignored[reason] = self.ignored.get(reason, 0) + 1


@cython.cfunc
@cython.nogil
@cython.inline
@cython.exceptval(check=False)
def _compare(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    a, b = cython.cast(cython.pointer[Point], left), cython.cast(cython.pointer[Point], right)
    if a.time.seconds != b.time.seconds or a.time.fine != b.time.fine:
        return -1 if is_before(a.time, b.time) else 1
    return -1 if a.tie < b.tie else a.tie > b.tie
