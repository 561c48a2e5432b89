"""From the merged parts to the log, with the checks and notices that only the whole log allows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import partial

from ualign_cli.core.details import Details
from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import GATEWAY_OR_EVENT, CaseOrder, Log
from ualign_cli.core.text import counted, examples, folded, if_misspelt, quoted, tallied
from ualign_cli.readers.logs.blocks import ROWS_PER_PIECE, Origin
from ualign_cli.readers.logs.case_ids import TraceNamer
from ualign_cli.readers.logs.dates import DATELESS
from ualign_cli.readers.logs.instances import TIME_REMEDY
from ualign_cli.readers.logs.oddity_notices import cut_ids_notice, oddity_notices, placeholder_hint
from ualign_cli.readers.logs.packed_ids import PackedIds, packed_ids
from ualign_cli.readers.logs.part import NONE, Fault, Part
from ualign_cli.readers.logs.plan import Plan
from ualign_cli.readers.logs.variants import unpacked

OPTIONAL_ROLES = ("end", "instance", "lifecycle", "start", "tie")
GUESSED_ROLES = ("start", "end", "lifecycle", "instance")  # where a log lacks one, that is a guess too


@dataclass(eq=False, repr=False)
class FileNotes:
    """What was noted while the files were cut into pieces, and is in no part."""

    name: str  # of the log as a whole
    origins: list[Origin] = field(default_factory=list)  # by piece
    notices: list[str] = field(default_factory=list)
    ignored: Counter[str] = field(default_factory=Counter)
    namer: TraceNamer = field(default_factory=TraceNamer)  # it has named the traces, if there are several files
    layouts: list[Mapping[str, str | tuple[str, ...]]] = field(default_factory=list)  # by file: its guessed options

    @property
    def layout(self) -> dict[str, str | tuple[str, ...]]:
        """The guesses on which all files agree that needed one."""
        guesses = {guess for layout in self.layouts for guess in layout.items()}
        options = [option for option, _ in guesses]
        return dict(sorted(guess for guess in guesses if options.count(guess[0]) == 1))


def log_of(
    whole: Part,
    plan: Plan,
    notes: FileNotes,
    labels: Set[str] = frozenset(),
    attribute_names: Callable[[], Iterable[str]] = tuple,
) -> Log:
    """Raises `UalignError` for the log's first fault.

    A rule may name one of the model's `labels`. The `attribute_names` are asked for only where one is misspelt.
    """
    options = plan.options
    tally = whole.tally
    namer = notes.namer
    ids = whole.ids
    if tally.has_single_traces and not ids.are_distinct_and_given():
        namer = TraceNamer()
        ids = packed_ids(namer.named(ids))
    place = partial(_place, whole=whole, ids=ids, notes=notes)
    _refuse_faults(whole, plan, place)
    ignored = dict(sorted((notes.ignored + tally.ignored).items()))
    if ignored and not tally.instances:
        raise _all_dropped(notes.name, ignored)
    if not ids:
        raise UalignError(f"{notes.name}: the log is empty: it has no cases; check the export and its filters")
    has_ids = namer.unnamed < len(ids)
    _refuse_unused_keys(whole, plan, notes.name, has_ids, attribute_names)
    keys = _keys_in_use(whole, plan, has_ids)
    notices = [
        *notes.notices,
        *(f"{notes.name}: {notice}" for notice in _notices(whole, plan, namer)),
        *oddity_notices(tally, options, place),
    ]
    whole = replace(whole, ids=ids)
    audit = None
    if options.is_audited:
        from ualign_cli.readers.logs.auditing.conclusion import audited  # a plain run loads nothing of rules

        whole, audit = audited(whole, plan, notes.name, labels, attribute_names, notices)
    variants, variant_of_case = unpacked(whole.variants, whole.ids, whole.form_of_case, whole.contacts_of_case, options)
    return Log(
        variants=variants,
        cases=CaseOrder(variant_of_case),  # type: ignore[arg-type]  # the field makes a mapping of it
        events_read=tally.events + notes.ignored.total(),
        ignored=ignored,
        keys=keys,
        notices=tuple(notices),
        audit=audit,
        ordering=f"interval, {options.granularity}, touching {options.touching}" if tally.is_timed else "file",
        options=options,
        guessed={**notes.layout, **_guessed(keys, plan, tally.is_timed)},
        details=_completed(whole.details, plan) if whole.details else None,
    )


def _place(fault: Fault, whole: Part, ids: PackedIds, notes: FileNotes) -> str:
    piece, row = divmod(fault.event, ROWS_PER_PIECE)
    text, lines = notes.origins[piece]
    if lines:
        text += f", line {lines[row]}"
    if fault.case != NONE:
        text += f": case {quoted(ids[bisect_left(whole.positions, fault.case)])}"
    if fault.in_case != NONE:
        text += f", event {fault.in_case + 1}"
    return text


def _refuse_faults(whole: Part, plan: Plan, place: Callable[[Fault], str]) -> None:
    tally = whole.tally
    if tally.crowded_case:  # reading stopped there, so no other fault is sure
        raise UalignError(f"{place(tally.crowded_case)} {tally.crowded_case.message}")
    if tally.missing_tie and "tie" in tally.roles_with_values:
        key = quoted(plan.names_by_role["tie"])
        raise UalignError(f"{place(tally.missing_tie)}: an event has no {key}; mend it, or leave out --tie-key")
    if tally.bad_case:
        raise UalignError(f"{place(tally.bad_case)}: {tally.bad_case.message}{placeholder_hint(tally, tally.bad_case)}")
    if tally.untimed_case and tally.is_timed and plan.options.on_bad_time == "error":
        raise UalignError(f"{place(tally.untimed_case)}: it has no timestamp, though others do; {TIME_REMEDY}")


def _all_dropped(name: str, ignored: Mapping[str, int]) -> UalignError:
    if "outside a trace" in ignored:
        remedy = "name their case's attribute with --case-key"
    else:
        remedy = "check --date-format, --ignore and the lifecycle words"
    return UalignError(f"{name}: every event was dropped ({tallied(ignored)}), so nothing is left; {remedy}")


def _refuse_unused_keys(
    whole: Part, plan: Plan, name: str, has_ids: bool, attribute_names: Callable[[], Iterable[str]]
) -> None:
    """A misspelt key would otherwise change the log in silence."""

    def unused(key: str, flag: str) -> UalignError:
        meant = if_misspelt(key, attribute_names())
        return UalignError(f"{name}: nothing in the log has a value for {quoted(key)}{meant}; check --{flag}")

    options = plan.options
    case_keys = options.keys_of("case")
    if case_keys and not has_ids:
        raise unused(plan.names_by_role["case"], "case-key")
    for place, key in enumerate(case_keys):
        id_parts = (case.split("+") for case in whole.ids if case)
        if all(len(parts) == len(case_keys) and not parts[place] for parts in id_parts):
            raise unused(key, "case-key")
    for role in OPTIONAL_ROLES:
        key = getattr(options, f"{role}_key")
        if key and role not in whole.tally.roles_with_values:
            raise unused(key, f"{role}-key")
    if whole.details:
        present = {*whole.details.of_events, *whole.details.of_cases}
        asked_for = [(key, "attribute") for key in options.attribute] + [(options.resource_key or "", "resource-key")]
        for key, flag in asked_for:
            if key and present.isdisjoint([key, f"case:{key}", key.removeprefix("case:")]):
                raise unused(key, flag)


def _keys_in_use(whole: Part, plan: Plan, has_ids: bool) -> dict[str, str]:
    """Less the usual keys that nothing in the log has, since the flags refuse those."""
    unused = set(OPTIONAL_ROLES) - whole.tally.roles_with_values
    if not has_ids:
        unused.add("case")
    if whole.details and plan.names_by_role.get("resource") not in whole.details.of_events:
        unused.add("resource")
    return {role: key for role, key in plan.names_by_role.items() if role not in unused}


def _guessed(keys: Mapping[str, str], plan: Plan, is_timed: bool) -> dict[str, object]:
    """By option. A flag holds for every file, so a key on which the files differ is left out."""
    guessed: dict[str, object] = {f"{role}_key": "" for role in GUESSED_ROLES if role not in keys}
    for role, key in keys.items():
        if all(schema.names_by_role.get(role) == key for schema in plan.schemas.values()):
            guessed[f"{role}_key"] = key
    if len(case_keys := plan.options.keys_of("case")) > 1:  # XES would take their joined name for one attribute's
        guessed["case_key"] = case_keys
    if is_timed:
        guessed["date_format"] = plan.date_format
    return guessed


def _completed(details: Details, plan: Plan) -> Details:
    return replace(details, resource_key=plan.names_by_role.get("resource"), is_dated=plan.is_dated)


def _notices(whole: Part, plan: Plan, namer: TraceNamer) -> list[str]:
    options = plan.options
    tally = whole.tally
    notices = []
    if tally.cases_in_file_order and tally.is_timed:
        notices.append(f"ordered as in the file, for bad timestamps: {counted(tally.cases_in_file_order, 'case')}")
    elif tally.cases_in_file_order and options.order != "file":
        notices.append("no timestamps found, so events are ordered as in the file (--end-key names the time)")
    if tally.zoned_times and tally.unzoned_times and plan.needs_times and not options.timezone:
        notices.append("some timestamps have a UTC offset and some have none; those are taken as UTC (see --timezone)")
    if options.timezone and (plan.date_format in DATELESS or not tally.unzoned_times):
        notices.append("--timezone changes nothing: it is for times that have a date and no offset")
    if cut_ids := cut_ids_notice(whole.ids):
        notices.append(cut_ids)
    if namer.unnamed:
        notices.append(f"{counted(namer.unnamed, 'case')} with no id got #N, by position (see --case-key)")
    if namer.repeats:
        notices.append(f"repeated case ids got the suffix #2, #3, ...: {examples(namer.repeats)}")
    written = {folded(name) for name in tally.written_activities}
    if unused := sorted(name for name in plan.renaming if folded(name) not in written):
        meant = if_misspelt(unused[0], tally.written_activities)
        notices.append(f"--rename lists names that the log lacks: {examples(unused)}{meant}")
    if unused := sorted(set(options.closed_by) - set(whole.variants.activities)):
        meant = if_misspelt(unused[0], whole.variants.activities)
        notices.append(f"no case has {examples(unused)}, which --closed-by names{meant}")
    for flag, words in (("start", options.lifecycle_start), ("complete", options.lifecycle_complete)):
        if unused := [word for word in words if word.strip().lower() not in tally.own_words]:
            notices.append(f"no event has the lifecycle {examples(unused)}, which --lifecycle-{flag} names")
    if no_work := tally.ignored.get(GATEWAY_OR_EVENT):
        notices.append(f"ignored, as they stand for the model's own gateways and events: {counted(no_work, 'row')}")
    if cancelled := tally.ignored.get("cancelled"):
        notices.append(f"ignored, as they did not complete: {counted(cancelled, 'cancelled task')}")
    if options.ignore and "matched by --ignore" not in tally.ignored:
        notices.append(
            f"--ignore matches no activity of the log in whole{if_misspelt(options.ignore, tally.written_activities)}"
        )
    return notices
