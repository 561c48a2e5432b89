"""From a sample to a plan: blocks wait here until the plan can read them."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import quoted
from ualign_cli.readers.logs.blocks import Block, LogFile
from ualign_cli.readers.logs.clock import Clock, TimeSurvey, survey_times
from ualign_cli.readers.logs.lifecycle_sample import LifecycleSample
from ualign_cli.readers.logs.plan import Plan


class Planner:
    """Settles the date format and the lifecycle words. `plan` can read every block that has been let through.

    Samples are measured in events of a file, never in pieces, so the plan does not depend on how files are cut.
    After an error no block is let through, and `finish` raises it: a fault in the form of any file comes first.
    """

    def __init__(self, plan: Plan) -> None:
        options = plan.options
        self.clock = Clock(options.date_format or (None if plan.needs_times else "iso"))
        self.plan = replace(plan, date_format=self.clock.format)
        self._lifecycle = LifecycleSample(options)
        self._waiting: deque[tuple[Block, int]] = deque()  # each with the number of events up to its end
        self._events = 0
        self._error: UalignError | None = None

    def let_through(self, number: int, file: LogFile, blocks: Iterable[Block]) -> Iterator[Block]:
        """Look at the blocks of a file, and yield in order all that are ready. Some may wait for a later file."""
        for block in blocks:
            self._take_schema(number, file)
            if not self._error:
                self._look_at(block, file.name)
                yield from self._ready()
        self.end_file(number, file)
        yield from self._ready()

    def end_file(self, number: int, file: LogFile) -> None:
        self._take_schema(number, file)
        for notice in self._lifecycle.end_file():
            file.note(notice)
        try:
            if not self._error:
                self.clock.end_stretch()
        except UalignError as error:
            self._error = self._about_times(error, file.name)
        self._revise(file.name)

    @property
    def is_steady(self) -> bool:
        """Whether events that raise no new question can be read under the `plan` without being looked at here."""
        return not (self._error or self._waiting or self._lifecycle.is_filling) and self.clock.can_read(self._events)

    def pass_over(self, events: int, first_time: int) -> None:
        """Count such events. `first_time` is the first that has a time."""
        self._events += events
        self.clock.add(TimeSurvey(events, first_time, {}))
        self._lifecycle.pass_over(events)

    def finish(self, name: str) -> Iterator[Block]:
        """Decide what is still open for the log of this name, and yield the last blocks."""
        if self._error:
            raise self._error
        try:
            self.clock.finish()
        except UalignError as error:
            raise self._about_times(error, name) from None
        self._revise(name)
        if self._error:
            raise self._error
        yield from self._ready()

    def _take_schema(self, number: int, file: LogFile) -> None:
        if file.schema and number not in self.plan.schemas:
            self.plan = replace(self.plan, schemas={**self.plan.schemas, number: file.schema})

    def _look_at(self, block: Block, name: str) -> None:
        self._events += block.event_count
        self._waiting.append((block, self._events))
        self._lifecycle.add(block)
        try:
            if not self.clock.is_settled:
                self.clock.add(survey_times(block))
        except UalignError as error:
            self._error = self._about_times(error, name)
        self._revise(name)

    def _about_times(self, error: UalignError, name: str) -> UalignError:
        return UalignError(f"{name}, column {quoted(self.plan.names_by_role.get('end', ''))}: {error}")

    def _revise(self, name: str) -> None:
        date_format = self.clock.format
        words = self._lifecycle.vocabulary
        if date_format != self.plan.date_format or words != self.plan.lifecycle_words:
            self.plan = replace(self.plan, date_format=date_format, lifecycle_words=words)
        if date_format == "number" and self.plan.options.granularity != "exact" and not self._error:
            self._error = UalignError(
                f"{name}: --granularity needs the unit of the numeric times; "
                "give --date-format seconds, milliseconds or days"
            )

    def _ready(self) -> Iterator[Block]:
        if self._error or self._lifecycle.is_filling:
            return
        while self._waiting:
            block, events = self._waiting[0]
            if not self.clock.can_read(events):
                return
            self._waiting.popleft()
            yield block
