"""Which XES attributes hold the case id, the activity, the times and the lifecycle."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ualign_cli.core.errors import UalignError
from ualign_cli.core.text import examples, quoted
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.logs.collector import Block, Collector

USUAL = {
    "lifecycle": "lifecycle:transition",
    "instance": "concept:instance",
    "start": "start_timestamp",
    "end": "time:timestamp",
    "resource": "org:resource",
}
STATE = "lifecycle:state"  # of the BPAF lifecycle model
Attributes = Mapping[str, str]


class Keys:
    """The keys that the options and the log's classifiers (name to keys) ask for, and blocks made from their values.

    `declared` are the keys of the log's globals. With `takes_all`, every other attribute is wanted too.
    """

    def __init__(self, collector: Collector, classifiers: Mapping[str, str], declared: Collection[str] = ()) -> None:
        options = collector.options
        self.activity = [options.activity_key or "concept:name"]
        if options.classifier:
            self.activity = _classifier_keys(classifiers.get(options.classifier, ""), declared)
            if not self.activity:
                raise UalignError(
                    f"{collector.name}: there is no classifier {quoted(options.classifier)}; the log declares "
                    f"{examples(classifiers, 20)}. Give one of those to --classifier, or use --activity-key"
                )
        self.case, self.takes_all = options.case_key or "concept:name", options.all_attributes
        self.roles = {role: getattr(options, f"{role}_key") or key for role, key in USUAL.items()}
        self.roles |= {"tie": options.tie_key} if options.tie_key else {}
        resource = self.roles.pop("resource")
        collector.keys |= {"case": self.case, "activity": "+".join(self.activity), **self.roles}
        collector.keys |= {"resource": resource} if options.keeps_details else {}
        self.extras = [resource, *options.attribute] if options.keeps_details else []
        self.pairs_up = not {self.roles["lifecycle"], STATE} & set(self.activity)
        self.of_events = list(dict.fromkeys([*self.activity, *self.roles.values(), STATE, *self.extras]))
        self.of_cases = list(
            dict.fromkeys([self.case, *self.extras[1:], *(k.removeprefix("case:") for k in self.extras[1:])])
        )

    def block(self, sizes: Sequence[int] | None, cases: dict[str, Column], events: dict[str, Column]) -> Block:
        """From columns by key, among which are the case's and the activity's."""
        roles = {role: events[key] for role, key in self.roles.items() if key in events}
        roles["activity"] = events[self.activity[0]]
        if self.activity[1:]:
            parts = zip(*(events[key].texts() for key in self.activity), strict=True)
            roles["activity"] = column_of(["+".join(texts) if any(texts) else "" for texts in parts])
        if STATE in events:
            own = roles["lifecycle"].texts() if "lifecycle" in roles else [""] * len(events[STATE])
            roles["lifecycle"] = column_of([a or b for a, b in zip(own, events[STATE].texts(), strict=True)])
        if not self.pairs_up:
            roles.pop("lifecycle", None)
        used = {*self.activity, *self.roles.values(), STATE}.difference(self.extras)
        of_events = {key: column for key, column in events.items() if key not in used}
        of_cases = {key: column for key, column in cases.items() if key != self.case or key in self.extras}
        return Block(cases[self.case], roles, sizes, (), of_events, of_cases)

    def block_of(self, cases: Sequence[tuple[Attributes, Sequence[Attributes]]]) -> Block:
        """From the attributes of each case and of its events."""
        events = [event for _, own in cases for event in own]
        columns = _columns([case for case, _ in cases], [self.case]), _columns(events, self.activity)
        return self.block([len(own) for _, own in cases], *columns)

    def block_of_events(self, events: Sequence[Attributes]) -> Block:
        """From events that each name their case."""
        columns = _columns(events, [self.case, *self.activity])
        return self.block(None, {self.case: columns.pop(self.case)}, columns)


def _columns(rows: Sequence[Attributes], needed: list[str]) -> dict[str, Any]:
    keys = dict.fromkeys([*needed, *(key for row in rows for key in row)])
    return {key: column_of([row.get(key) for row in rows]) for key in keys}


def _classifier_keys(text: str, declared: Collection[str]) -> list[str]:
    """Keys are parted by spaces. One that has a space stands in single quotes, or is declared as a global."""
    spaced = "".join(rf"{re.escape(key)}(?!\S)|" for key in sorted(declared, key=len, reverse=True) if " " in key)
    return [a or b for a, b in re.findall(rf"'([^']*)'|({spaced}\S+)", text)]
