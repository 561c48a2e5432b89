"""Which XES attributes hold the case id, the activity, the times and the lifecycle."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ualign_cli.core.options import KEY_JOINT
from ualign_cli.core.text import examples, quoted
from ualign_cli.native.column import Column, column_of
from ualign_cli.readers.logs.blocks import Block, LogFile, joined_by_plus

NAME = "concept:name"
RESOURCE = "org:resource"
STATE = "lifecycle:state"  # of the BPAF lifecycle model
USUAL_KEYS = {
    "lifecycle": "lifecycle:transition",
    "instance": "concept:instance",
    "start": "start_timestamp",
    "end": "time:timestamp",
}

XesValues = Mapping[str, str]
"""The values of a trace's or an event's attributes, by key."""
Trace = tuple[XesValues, Sequence[XesValues]]
"""A trace's own values, and those of each of its events."""


@dataclass(frozen=True, eq=False, repr=False)
class XesSchema:
    """The keys that are read, and blocks made from their values. With `takes_all`, every other key is read too."""

    case: tuple[str, ...]  # the values of these keys are joined by +
    activity: tuple[str, ...]  # and so are those of these
    other_roles: Mapping[str, str]
    resource: str | None  # None where it is not read
    attributes: tuple[str, ...]
    takes_all: bool

    @property
    def names_by_role(self) -> dict[str, str]:
        names = {"case": KEY_JOINT.join(self.case), "activity": "+".join(self.activity), **self.other_roles}
        if self.resource:
            names["resource"] = self.resource
        return names

    @cached_property
    def detail_keys(self) -> tuple[str, ...]:
        return (self.resource, *self.attributes) if self.resource else self.attributes

    @cached_property
    def event_keys(self) -> list[str]:
        """The activity's come first."""
        return list(dict.fromkeys([*self.activity, *self.other_roles.values(), STATE, *self.detail_keys]))

    @cached_property
    def trace_keys(self) -> list[str]:
        """The case id's comes first."""
        unprefixed = [key.removeprefix("case:") for key in self.attributes]
        return list(dict.fromkeys([*self.case, *self.attributes, *unprefixed]))

    def block(self, sizes: Sequence[int] | None, cases: dict[str, Column], events: dict[str, Column]) -> Block:
        """From columns by key, among which are the case's and the activity's."""
        roles = {role: events[key] for role, key in self.other_roles.items() if key in events}
        roles["activity"] = joined_by_plus([events[key] for key in self.activity])
        words_key = self.other_roles.get("lifecycle")
        if words_key is None or words_key in self.activity or STATE in self.activity:
            roles.pop("lifecycle", None)  # a start and its complete are then two activities, and are not paired
        elif STATE in events and "lifecycle" in roles:
            words = zip(roles["lifecycle"].texts(), events[STATE].texts(), strict=True)
            roles["lifecycle"] = column_of([transition or state for transition, state in words])
        elif STATE in events:
            roles["lifecycle"] = column_of(events[STATE].texts())
        used = {*self.activity, *self.other_roles.values(), STATE}.difference(self.detail_keys)
        of_events = {key: column for key, column in events.items() if key not in used}
        of_cases = {key: column for key, column in cases.items() if key not in self.case or key in self.detail_keys}
        count = len(cases[self.case[0]])
        ids = joined_by_plus([cases[key] if key in cases else column_of([""] * count) for key in self.case])
        return Block(ids, roles, sizes, of_events=of_events, of_cases=of_cases)

    def case_of(self, values: XesValues) -> str:
        """The id, or '' where the values have no part of it."""
        parts = [values.get(key, "").strip() for key in self.case]
        return "+".join(parts) if any(parts) else ""

    def block_of_traces(self, traces: Sequence[Trace]) -> Block:
        sizes = [len(events) for _, events in traces]
        of_traces = _columns([values for values, _ in traces], self.case)
        of_events = _columns([event for _, events in traces for event in events], self.activity)
        return self.block(sizes, of_traces, of_events)

    def block_of_events(self, events: Sequence[XesValues]) -> Block:
        """From events that each name their case."""
        columns = _columns(events, [*self.case, *self.activity])
        return self.block(None, {key: columns.pop(key) for key in dict.fromkeys(self.case)}, columns)


def choose_xes_schema(file: LogFile, classifiers: Mapping[str, str], global_keys: Collection[str] = ()) -> XesSchema:
    """Set the file's schema to what the options ask for. `classifiers` has the keys of each, by its name."""
    options = file.options
    activity = [options.activity_key or NAME]
    if options.classifier:
        activity = _classifier_keys(classifiers.get(options.classifier, ""), global_keys)
        if not activity:
            raise file.error(
                f"there is no classifier {quoted(options.classifier)}; the log declares "
                f"{examples(classifiers, 20)}. Give one of those to --classifier, or use --activity-key"
            )
    keys = {role: options.keys_of(role) or (key,) for role, key in USUAL_KEYS.items()}
    other_roles = {role: key for role, (key,) in keys.items() if key}
    (resource,) = options.keys_of("resource") or (RESOURCE,)
    if options.tie_key:
        other_roles["tie"] = options.tie_key
    file.schema = schema = XesSchema(
        case=tuple(options.keys_of("case")) or (NAME,),
        activity=tuple(activity),
        other_roles=other_roles,
        resource=resource if resource and options.reads_details else None,
        attributes=tuple(options.attributes_read),
        takes_all=options.all_attributes,
    )
    return schema


def _columns(rows: Sequence[XesValues], needed: Sequence[str]) -> dict[str, Column]:
    keys = dict.fromkeys([*needed, *(key for row in rows for key in row)])
    return {key: column_of([row.get(key) for row in rows]) for key in keys}


def _classifier_keys(text: str, global_keys: Collection[str]) -> list[str]:
    """Keys are parted by spaces. One that has a space stands in single quotes, or is declared as a global."""
    spaced = "".join(rf"{re.escape(key)}(?!\S)|" for key in sorted(global_keys, key=len, reverse=True) if " " in key)
    return [in_quotes or bare for in_quotes, bare in re.findall(rf"'([^']*)'|({spaced}\S+)", text)]
