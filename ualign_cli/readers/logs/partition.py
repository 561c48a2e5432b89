"""From a partition and a plan to a part. Nothing here depends on any other partition."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ualign_cli.core.details import Details, Values
from ualign_cli.core.zones import zone_named
from ualign_cli.native.column import Names
from ualign_cli.readers.logs.attributes import AttributeCodes
from ualign_cli.readers.logs.blocks import Block, position_of
from ualign_cli.readers.logs.codes import first_rows, recoded, repeated, zeros
from ualign_cli.readers.logs.dates import DATELESS, read_times
from ualign_cli.readers.logs.events import Events
from ualign_cli.readers.logs.grouping import Grouping
from ualign_cli.readers.logs.lifecycle import Phase
from ualign_cli.readers.logs.local_times import Zone, end_next_day, has_bare_day
from ualign_cli.readers.logs.oddities import Oddities
from ualign_cli.readers.logs.packed_ids import packed_ids
from ualign_cli.readers.logs.part import CLOCK_CHANGE, NONE, PAST_MIDNIGHT, Fault, Oddity, Part, Tally
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.stamps import PER_SECOND, Stamps
from ualign_cli.readers.logs.table import TableSchema

if TYPE_CHECKING:
    from ualign_cli.readers.logs.auditing.part import AuditPart

Key = TypeVar("Key", str, float)

RUN_EVENTS = 20_000  # traces make a partition once they have so many events: few to hold, and enough to share variants
_NUMBER = re.compile(r"[+-]?\d{1,99}(\.\d*)?")


def read_partition(plan: Plan, blocks: Iterable[Block]) -> Part:
    """The blocks are in log order, and have all the events of each of their cases."""
    partition = Partition(plan)
    for block in blocks:
        partition.add(block, plan)
    return partition.read()


class Runs:
    """Reads blocks of whole traces as partitions, a run of them at a time."""

    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self._size = 0

    def add(self, block: Block, plan: Plan) -> list[Part]:
        """Returns the run's part, if it is full."""
        self._blocks.append(block)
        self._size += block.event_count + len(block.cases)  # so that empty traces count too
        return self.flush(plan) if self._size >= RUN_EVENTS else []

    def flush(self, plan: Plan) -> list[Part]:
        blocks = self._blocks
        self._blocks = []
        self._size = 0
        return [read_partition(plan, blocks)] if blocks else []


class _Added(NamedTuple):
    """Where a block's events lie in the partition, and which rows of which piece they are."""

    first_event: int
    piece: int
    rows: Sequence[int] | None


class Partition:
    """Takes blocks one by one, and keeps their events as small records, so that their text can go."""

    def __init__(self, plan: Plan) -> None:
        self._options = plan.options
        self._plan = plan  # the latest
        self._zones: dict[bool, Zone] = {}  # by whether the times are instants already
        self._events = Events(plan.activity_of, keeps_unread=plan.options.order != "file")
        self._added: list[_Added] = []
        self._ids = Names()  # cases are numbered from 1
        self._positions = array("q")
        self._tie_names = Names()
        self._tie_codes = array("i")
        self._of_events = AttributeCodes(plan.options)
        self._of_cases = AttributeCodes(plan.options)
        self._tally = Tally()
        self._has_rows = False  # as opposed to traces

    def add(self, block: Block, plan: Plan) -> None:
        """`plan` is the one that the partition was made with, or a later one of the same planner."""
        if self._events.crowded_case:  # the log will be refused, and the rest of it would only fill the memory
            return
        self._plan = plan
        first_event = self._tally.events
        self._added.append(_Added(first_event, block.piece, block.event_rows))
        cases = self._number_cases(block, plan)
        self._has_rows |= block.sizes is None
        if block.sizes is not None:
            if self._options.reads_details:
                self._of_cases.fill_in(block.of_cases, cases, len(self._positions))
            cases = repeated(cases, block.sizes)
        times = self._times(block, first_event)
        self._events.add(cases, block.roles, times, self._phase_of)
        self._of_events.add_columns(plan.with_one_resource(block.of_events), first_event)
        self._of_events.abandon_ids()
        if "tie" in block.roles:
            self._tie_names.extend(self._tie_codes, block.roles["tie"])
        elif self._options.tie_key:
            self._tie_codes.extend(zeros(block.event_count))

        tally = self._tally
        tally.events += block.event_count
        tally.zoned_times += sum(stamps.zoned for stamps in times.values())
        tally.unzoned_times += sum(stamps.unzoned for stamps in times.values())
        tally.roles_with_values.update(block.parsed)
        for role in block.roles.keys() - tally.roles_with_values:
            if block.roles[role].blanks() < block.event_count:
                tally.roles_with_values.add(role)

    def _phase_of(self, word: str) -> Phase:
        """It is asked once for each word."""
        own_words = (*self._options.lifecycle_start, *self._options.lifecycle_complete)
        if word.lower() in (own.strip().lower() for own in own_words):
            self._tally.own_words.add(word.lower())
        return self._plan.phase_of(word)

    def _times(self, block: Block, first_event: int) -> dict[str, Stamps]:
        date_format = self._plan.date_format
        times = {role: read_times(column, date_format) for role, column in block.times.items()} | block.parsed
        if not self._plan.needs_times or date_format in DATELESS:
            return times
        are_instants = date_format in PER_SECOND
        if block.sizes is None and not (are_instants or self._tally.has_bare_day):
            self._tally.has_bare_day = block.has_bare_day or any(
                has_bare_day(column, times[role]) for role, column in block.times.items()
            )
        if block.has_one_date:
            self._note(PAST_MIDNIGHT, first_event, end_next_day(times["start"], times["end"]))
        if self._options.timezone:
            zone = self._zones.setdefault(are_instants, Zone(zone_named(self._options.timezone), are_instants))
            self._note(CLOCK_CHANGE, first_event, zone.place(times))
        return times

    def _note(self, kind: str, first_event: int, rows: Sequence[int]) -> None:
        if rows:
            first = Fault(NONE, self._position_of_event(first_event + rows[0]), NONE, "")
            self._tally.add_oddity((kind, ""), Oddity(first, len(rows)))

    def _number_cases(self, block: Block, plan: Plan) -> array[int]:
        """The case's number for each row of `block.cases`."""
        first_new = len(self._ids.texts)
        new_rows: Sequence[int]
        if block.sizes is not None and not plan.several_files:  # each trace is a case, whatever its id
            self._tally.has_single_traces = True
            self._ids.texts.extend(block.cases.texts())
            numbers = array("i", range(first_new, len(self._ids.texts)))
            new_rows = range(len(numbers))
        else:
            numbers = array("i")
            self._ids.extend(numbers, block.cases)
            new_rows = first_rows(numbers, first_new)
        if block.case_rows is not None:
            new_rows = [block.case_rows[row] for row in new_rows]
        piece_begin = position_of(block.piece, 0)
        self._positions.extend([piece_begin + row for row in new_rows])
        return numbers

    def read(self) -> Part:
        """Pair the events of each case, and group the cases into variants."""
        if not self._options.tie_key:
            return self._part(zeros(0), self._oddities())
        if 0 in self._tie_codes:
            self._tally.missing_tie = Fault(NONE, self._position_of_event(self._tie_codes.index(0)), NONE, "")
        texts = self._tie_names.texts
        as_text = self._part(recoded(self._tie_codes, _ranks(texts)), self._oddities())
        if not all(_NUMBER.fullmatch(text) for text in texts[1:]):
            return as_text
        numbers = [float(text) if "." in text else int(text or 0) for text in texts]
        return replace(self._part(recoded(self._tie_codes, _ranks(numbers)), None), with_ties_as_text=as_text)

    def _oddities(self) -> Oddities | None:
        """They are looked for in tables, which come from databases and spreadsheets as they are."""
        plan = self._plan
        if self._options.order == "file" or not any(isinstance(each, TableSchema) for each in plan.schemas.values()):
            return None
        return Oddities(self._events, self._options, self._tie_codes, has_dates=plan.date_format not in DATELESS)

    def _part(self, tie_ranks: array[int], oddities: Oddities | None) -> Part:
        grouping = Grouping(self._events, self._options, tie_ranks)
        grouping.group(len(self._positions), oddities)
        if oddities:
            self._tally.activities_with_time_of_day = oddities.activities_with_time_of_day()
            for key, (first, events) in oddities.found.items():
                self._tally.add_oddity(key, Oddity(self._placed(first) or first, events))
        tally = replace(
            self._tally,
            ignored=Counter(grouping.pairing.ignored),
            cases_in_file_order=grouping.pairing.cases_in_file_order,
            instances=grouping.instances,
            is_timed=grouping.is_timed,
            written_activities=set(self._events.written.texts[1:]),
            crowded_case=self._placed(self._events.crowded_case),
            bad_case=self._placed(grouping.bad_case),
            untimed_case=self._placed(grouping.untimed_case),
        )
        details = self._details(grouping) if self._options.reads_details else None
        return Part(
            ids=packed_ids(self._ids.texts[1:]),
            positions=self._positions,
            form_of_case=grouping.form_of_case,
            contacts_of_case=grouping.contacts_of_case,
            variants=grouping.variants.packed(),
            tally=tally,
            details=details if self._options.keeps_details else None,
            audits=[self._audit(grouping, details)] if details and self._options.is_audited else [],
            abandoned_keys=frozenset(self._of_events.abandoned),
        )

    def _details(self, grouping: Grouping) -> Details:
        of_instances = {
            key: Values(grouping.by_instance(values.codes), values.texts)
            for key, values in self._of_events.values(self._tally.events).items()
        }
        of_cases = self._of_cases.values(len(self._positions))
        return Details(grouping.bounds, grouping.times, grouping.offsets, of_instances, of_cases)

    def _audit(self, grouping: Grouping, details: Details) -> AuditPart:
        from ualign_cli.readers.logs.auditing.cases import Cases  # a plain run loads nothing of rules
        from ualign_cli.readers.logs.auditing.partition import audit_of

        cases = Cases(
            details=replace(details, resource_key=self._plan.names_by_role.get("resource")),
            positions=self._positions,
            is_open=grouping.is_open,
            activities=grouping.activities,
            is_finished=grouping.is_finished,
            activity_names=grouping.activity_names,
            of_events=self._of_events.values(self._tally.events),
            case_of_event=grouping.case_of_event(),
            latest=grouping.latest(),
            is_table=self._has_rows,
        )
        return audit_of(cases, self._options)

    def _placed(self, fault: Fault | None) -> Fault | None:
        """With positions in the log, for the indices of its case and its event in the partition."""
        if fault is None:
            return None
        return fault._replace(case=self._positions[fault.case], event=self._position_of_event(fault.event))

    def _position_of_event(self, event: int) -> int:
        added = self._added[bisect_right(self._added, event, key=lambda added: added.first_event) - 1]
        row = event - added.first_event
        return position_of(added.piece, row if added.rows is None else added.rows[row])


def _ranks(keys: Sequence[Key]) -> array[int]:
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return array("i", [rank_of[key] for key in keys])
