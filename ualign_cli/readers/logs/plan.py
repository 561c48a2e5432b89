"""All that must be decided before a partition of a log can be read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ualign_cli.core.log import GATEWAY_OR_EVENT
from ualign_cli.core.options import LogOptions
from ualign_cli.core.text import folded
from ualign_cli.native.column import Column
from ualign_cli.readers.logs.blocks import Schema
from ualign_cli.readers.logs.lifecycle import Phase, phase_of

# What a block has for the activity of an engine's row that is no work, or whose work was cancelled.
NO_WORK = "(a gateway or an event)"
CANCELLED = "(a cancelled task)"
# Why an event is dropped, by the number that it has in place of an activity's. They go down from `Unnamed.DROPPED`.
IGNORED_CODE = -2
NO_WORK_CODE = -3
CANCELLED_CODE = -4
DROP_REASONS = {IGNORED_CODE: "matched by --ignore", NO_WORK_CODE: GATEWAY_OR_EVENT, CANCELLED_CODE: "cancelled"}


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Frozen and picklable. Partitions that are read under one plan give parts that merge.

    A log may show its first lifecycle word, or its first date that is not ISO 8601, at any point. The planner then
    makes a new plan. That reads all earlier blocks as the old one did, so no part is ever out of date.
    """

    options: LogOptions
    renaming: Mapping[str, str]
    several_files: bool  # traces then have their final ids, and those with the same id are one case
    schemas: Mapping[int, Schema] = field(default_factory=dict)  # by the file's number
    date_format: str = "iso"
    lifecycle_words: Mapping[str, Phase] = field(default_factory=dict)
    other_names: frozenset[str] = frozenset()  # of the model's gateways and events

    @property
    def is_dated(self) -> bool:
        """Whether the times have a unit, which plain numbers lack."""
        return self.date_format != "number"

    @cached_property
    def needs_times(self) -> bool:
        """Under `--order file` times order nothing, but a filter or a deadline may still go by them."""
        options = self.options
        if options.order != "file" or options.since or options.until:
            return True
        if not options.rulebook:
            return False
        from ualign_cli.core.rules.kinds import Deadline  # a plain run loads nothing of rules

        return any(isinstance(rule, Deadline) for rule in options.rulebook.rules)

    @property
    def names_by_role(self) -> dict[str, str]:
        """The key or the column of each role, in the last file that has the role; of the resource, in the first."""
        names = {role: name for schema in self.schemas.values() for role, name in schema.names_by_role.items()}
        if self._resource_names:
            names["resource"] = self._resource_names[0]
        return names

    @cached_property
    def _resource_names(self) -> list[str]:
        names = (schema.names_by_role.get("resource") for schema in self.schemas.values())
        return [name for name in dict.fromkeys(names) if name]

    def with_one_resource(self, columns: Mapping[str, Column]) -> Mapping[str, Column]:
        """Where files have other names for the resource, it also gets that of the first."""
        for name in self._resource_names[1:]:
            if name in columns:
                return {self._resource_names[0]: columns[name], **columns}
        return columns

    @cached_property
    def _folded_renaming(self) -> dict[str, str]:
        return {folded(written): name for written, name in self.renaming.items()}

    def activity_of(self, written: str) -> str | int:
        """The activity for a name in the log, or else a key of `DROP_REASONS`."""
        if written == CANCELLED:
            return CANCELLED_CODE
        if written == NO_WORK or folded(written) in self.other_names:
            return NO_WORK_CODE
        name = self.renaming.get(written) or self._folded_renaming.get(folded(written), written)
        pattern = self.options.ignore
        if pattern and (re.fullmatch(pattern, written) or re.fullmatch(pattern, name)):
            return IGNORED_CODE
        return name

    def phase_of(self, word: str) -> Phase:
        return phase_of(word, self.lifecycle_words)
