"""The events that wait to be grouped into cases, as an array of small records (compiled)."""

# mypy: disable-error-code="attr-defined, has-type"
from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.libc.stdint import int64_t as i64
from cython.cimports.libc.stdlib import free, realloc
from cython.cimports.libc.string import memcmp
from cython.cimports.ualign_cli.native.buffers import Vector
from cython.cimports.ualign_cli.native.column import Column, Names, hash_of
from cython.cimports.ualign_cli.readers.logs.events import Event, Phase, Unnamed
from cython.cimports.ualign_cli.readers.logs.stamps import NO_ZONE, Stamps, is_given, is_read, missing, unread


@cython.final
@cython.cclass
class Events:
    """`name_of` gives an activity's name for the one written, or None to drop it. `unread` keeps bad times."""

    def __init__(self, name_of: Callable[[str], str | None], keeps_unread: bool) -> None:
        self.name_of, self.keeps_unread, self.unread = name_of, keeps_unread, list[object]()
        self.activities, self.reasons, self.written, self.words = Names(), Names(), Names(), Names()
        self.activity_of, self.phase_of, self.reason_of = Vector(), Vector(), Vector()
        self.activity_of.push(Unnamed.EMPTY)

    def __dealloc__(self) -> None:
        free(self.rows)

    def clear(self) -> None:
        free(self.rows)
        self.rows = cython.NULL
        self.size, self.capacity, self.unread = 0, 0, []

    def add(self, cases: cython.int[::1], columns: dict[str, Any], times: dict[str, Any], phase: Any) -> None:
        """Append a block, with the columns and times by role. `phase` gives that of a lifecycle word."""
        activities: Column = columns["activity"]
        if set(map(len, columns.values())) - {activities.size} or len(cases) < activities.size:
            raise ValueError("the columns differ in length")
        begin = self.size
        if begin + activities.size > self.capacity:
            capacity: i64 = begin + begin // 4 + activities.size
            if not (rows := cython.cast(cython.pointer[Event], realloc(self.rows, capacity * cython.sizeof(Event)))):
                raise MemoryError
            self.rows, self.capacity = rows, capacity
        self.size += activities.size
        instances: Column = columns.get("instance")
        for row in range(activities.size):
            code = self.written.code(activities.cell(row))
            if code == self.activity_of.size:
                name = self.name_of(self.written.texts[code])
                self.activity_of.push(Unnamed.DROPPED if name is None else self.activities.number(name))
            instance = 0 if instances is None else hash_of(instances.cell(row))
            self.rows[begin + row] = Event(
                missing(),
                missing(),
                instance,
                cases[row],
                self.activity_of.data[code],
                NO_ZONE,
                NO_ZONE,
                Phase.WHOLE,
                0,
            )
        for role, stamps in times.items():
            self._time(columns[role], stamps, begin, role == "start")
        if "lifecycle" in columns:
            self._lifecycle(columns["lifecycle"], columns.get("start"), columns.get("end"), begin, phase)

    @cython.cfunc
    def _time(self, column: Any, stamps: Any, begin: i64, is_start: cython.bint) -> cython.void:
        parsed: Stamps = stamps
        for row in range(parsed.size):
            time, event = parsed.times[row], self.rows + begin + row
            if self.keeps_unread and is_given(time) and not is_read(time):
                time = unread(len(self.unread))
                self.unread.append(column.text(row))
            if is_start:
                event.start, event.start_offset = time, parsed.offsets[row]
            else:
                event.end, event.end_offset = time, parsed.offsets[row]

    def _lifecycle(self, words: Column, starts: Any, ends: Any, begin: i64, phase: Any) -> None:
        """An event with two different times is whole. Some tools copy the only time of each event into its start."""
        for row in range(words.size):
            code, event = self.words.code(words.cell(row)), self.rows + begin + row
            while code >= self.phase_of.size:
                word = self.words.texts[self.phase_of.size]
                self.phase_of.push(phase(word))
                is_ignored = self.phase_of.data[self.phase_of.size - 1] >= Phase.RUN
                is_listed = is_ignored and len(self.reasons.texts) < 1000
                self.reason_of.push(self.reasons.number(word.lower() if is_listed else "other lifecycle"))
            if is_given(event.start) and is_given(event.end):
                start, end = cython.cast(Column, starts).cell(row), cython.cast(Column, ends).cell(row)
                if start.size != end.size or memcmp(start.begin, end.begin, end.size):
                    continue
            event.phase, event.reason = self.phase_of.data[code], self.reason_of.data[code]
