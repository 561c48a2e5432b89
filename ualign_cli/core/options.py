"""How to read a log, how to read a model, and how to align. A field with a `Flag` is the flag of the same name."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal

from ualign_cli.core.costs import Costs
from ualign_cli.core.errors import UalignError
from ualign_cli.core.flags import (
    Flag,
    Heading,
    OneOrMore,
    Path,
    check_pattern,
    check_seconds,
    declarations,
    flag_name,
    validate,
)
from ualign_cli.core.text import printable
from ualign_cli.core.zones import check_time, check_zone

if TYPE_CHECKING:
    from ualign_cli.core.rules.expressions import Expression
    from ualign_cli.core.rules.kinds import Rulebook

Algorithm = Literal["auto", "unfold", "unfold-cost", "astar", "tree"]

KEY_JOINT = " + "  # between the columns of one key, as in `Date + Time`
OPTIONAL_KEYS = ("start_key", "end_key", "lifecycle_key", "instance_key", "resource_key", "tie_key")

# Options that exclude each other. One that is given also wins over its rival in a configuration file.
RIVALS = (("open", "closed_by"), ("classifier", "activity_key"), ("case", "variant"))


def rivals_of(names: Collection[str]) -> set[str]:
    return {rival for pair in RIVALS for name, rival in (pair, pair[::-1]) if name in names}


def _key(role: str, *, shapes_variants: bool = True) -> Flag:
    return Flag(Heading.COLUMNS, f"The attribute or column of {role}.", "KEY", shapes_variants=shapes_variants)


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """How events become p-traces. A key names an XES attribute or a CSV column; None finds it, and '' is none.

    `rename` is a file or a mapping. `details` keeps each instance's times and resource, and the `attribute`s;
    `all_attributes` keeps every one. They have no flags: the command sets them for the outputs that need them.
    The `rulebook` comes from a configuration file.
    """

    order: Annotated[
        Literal["interval", "file"],
        Flag(Heading.TIME, "Order instances by time, or as in the file."),
    ] = "interval"
    granularity: Annotated[
        Literal["exact", "second", "minute", "hour", "day"],
        Flag(Heading.TIME, "Round timestamps down before ordering."),
    ] = "exact"
    touching: Annotated[
        Literal["allowed", "concurrent", "ordered"],
        Flag(Heading.TIME, "A step that ends just as another starts: is no overlap, is one, or comes before it."),
    ] = "allowed"
    on_bad_time: Annotated[
        Literal["error", "skip", "file-order"],
        Flag(Heading.EVENTS, "On a bad timestamp: stop, skip the event, or order its case as in the file."),
    ] = "error"
    keep_unfinished: Annotated[
        bool, Flag(Heading.EVENTS, "Keep a start that never completes, until its case ends.")
    ] = False
    classifier: Annotated[str | None, Flag(Heading.COLUMNS, "An XES classifier that names the activity.", "NAME")] = (
        None
    )
    case_key: Annotated[OneOrMore, _key("the case id; repeatable")] = None
    activity_key: Annotated[str | None, _key("the activity")] = None
    start_key: Annotated[str | None, _key("the start time")] = None
    end_key: Annotated[str | None, _key("the end time, or the only time")] = None
    lifecycle_key: Annotated[str | None, _key("start and complete")] = None
    instance_key: Annotated[str | None, _key("the id that pairs a start with its complete")] = None
    date_format: Annotated[
        str | None,
        Flag(
            Heading.COLUMNS,
            "iso, dmy, mdy, ymd, time, number, a unit such as seconds, or a strptime pattern.",
            "FORMAT",
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Flag(Heading.COLUMNS, "The encoding of a CSV or JSON log, costs and names.", "NAME", shapes_variants=False),
    ] = None
    separator: Annotated[
        str | None,
        Flag(Heading.COLUMNS, "The separator of a CSV log, or `tab`.", "CHARACTER", shapes_variants=False),
    ] = None
    sheet: Annotated[Sequence[str], Flag(Heading.COLUMNS, "A sheet of the workbook to read; repeatable.", "NAME")] = ()
    resource_key: Annotated[str | None, _key("the resource", shapes_variants=False)] = None
    timezone: Annotated[
        str | None,
        Flag(Heading.TIME, "The zone of times that have no offset, such as Europe/Berlin.", "ZONE", check=check_zone),
    ] = None
    tie_key: Annotated[str | None, Flag(Heading.TIME, "The attribute or column that orders equal times.", "KEY")] = None
    lifecycle_start: Annotated[
        Sequence[str],
        Flag(Heading.COLUMNS, "The log's word for start; repeatable.", "WORD"),
    ] = ()
    lifecycle_complete: Annotated[
        Sequence[str],
        Flag(Heading.COLUMNS, "The log's word for complete; repeatable.", "WORD"),
    ] = ()
    on_bad_row: Annotated[
        Literal["error", "skip"],
        Flag(Heading.EVENTS, "On a row with no case or activity, or the wrong number of cells."),
    ] = "error"
    rename: Annotated[
        Path | Mapping[str, str] | None,
        Flag(Heading.EVENTS, "CSV of log,model: the model's names for activities.", "FILE"),
    ] = None
    ignore: Annotated[
        str | None,
        Flag(
            Heading.EVENTS,
            "Leave out activities whose whole name matches, on both sides.",
            "REGEX",
            check=check_pattern,
        ),
    ] = None
    ignore_unknown: Annotated[bool, Flag(Heading.EVENTS, "Leave out activities that the model lacks.")] = False
    open: Annotated[bool, Flag(Heading.EVENTS, "Every case is still running.")] = False
    closed_by: Annotated[
        Sequence[str],
        Flag(Heading.EVENTS, "A case with none of these is open; repeatable.", "ACTIVITY"),
    ] = ()
    attribute: Annotated[
        Sequence[str],
        Flag(
            Heading.MORE_OUTPUT,
            "Show this attribute in --findings and the report; repeatable.",
            "NAME",
            only=("batch", "report"),
            shapes_variants=False,
        ),
    ] = ()
    where: Annotated[
        str | None,
        Flag(Heading.CASES, "Only such cases, as in 'amount > 5000'.", "EXPRESSION"),
    ] = None
    since: Annotated[
        str | None, Flag(Heading.CASES, "Only cases that start at or after this.", "TIME", check=check_time)
    ] = None
    until: Annotated[
        str | None, Flag(Heading.CASES, "Only cases that start before this.", "TIME", check=check_time)
    ] = None
    now: Annotated[
        str | None,
        Flag(
            Heading.TIME,
            "What deadlines of open cases are held to.  [default: the log's latest time]",
            "TIME",
            only=("batch", "align"),
            check=check_time,
            shapes_variants=False,
        ),
    ] = None
    value: Annotated[
        str | None,
        Flag(
            Heading.MORE_OUTPUT,
            "Sum this attribute over the cases of each finding.",
            "NAME",
            only=("batch", "report"),
            shapes_variants=False,
        ),
    ] = None
    rulebook: "Rulebook | None" = None
    details: bool = False
    all_attributes: bool = False

    def __post_init__(self) -> None:
        validate(self)
        self.filter  # noqa: B018  # so that a mistake in it is told before any work
        if self.classifier and self.activity_key:
            raise UalignError("--classifier and --activity-key both name the activity; give one of them")
        if self.open and self.closed_by:
            raise UalignError("--open takes every case as running, and --closed-by only some; give one of them")

    def flags(self) -> list[str]:
        """Those that differ from the defaults and shape the variants, as the command takes them.

        Results and baselines store this list, so the fields keep their order. A file is left unnamed, as it may move.
        """
        flags = []
        for option, _, flag, _ in declarations(self):
            value = getattr(self, option.name)
            is_switched_off = value == "" and option.name in OPTIONAL_KEYS
            if not (flag and flag.shapes_variants and (value or is_switched_off) and value != option.default):
                continue
            if option.name == "touching" and value == "concurrent":  # its p-traces are those of the default
                continue
            name = flag_name(option.name)
            if value is True or flag.is_file:
                flags.append(name)
            else:
                values = value if isinstance(value, tuple) else [value]
                flags += [printable(f"{name} ''" if is_switched_off else f"{name} {one}") for one in values]
        return flags

    def arguments(self) -> list[str]:
        """The words that give `ualign inspect` these options. A renaming in memory has none."""
        words = []
        for option, _, flag, _ in declarations(self):
            value = getattr(self, option.name)
            if not flag or flag.only or value == option.default or isinstance(value, Mapping):
                continue
            name = flag_name(option.name)
            if value is True:
                words.append(name)
            else:
                for one in value if isinstance(value, tuple) else [value]:
                    words += [name, str(one)]
        return words

    def keys_of(self, role: str) -> tuple[str, ...]:
        """What a role's flag was given, if anything. The empty key switches off a role that a log can do without."""
        name = f"{role}_key"
        value = getattr(self, name)
        keys = value if isinstance(value, tuple) else (value,)
        return tuple(key for key in keys if key or (key == "" and name in OPTIONAL_KEYS))

    @property
    def filter(self) -> "Expression | None":
        """`where`, parsed."""
        if self.where is None:
            return None
        from ualign_cli.core.rules.expressions import parse_expression  # a plain run loads nothing of rules

        return parse_expression(self.where, "--where")

    @property
    def filter_flags(self) -> list[str]:
        return [flag_name(name) for name in ("where", "since", "until") if getattr(self, name) is not None]

    @property
    def auditing(self) -> tuple[object, ...]:
        """All that asks for an audit, which judges cases by their times and attributes as they are read."""
        return self.rulebook and self.rulebook.id, self.where, self.since, self.until, self.value

    @property
    def is_audited(self) -> bool:
        return any(self.auditing)

    @property
    def attributes_read(self) -> tuple[str, ...]:
        """All that are asked for by name."""
        names = [*self.attribute, *(self.filter.names if self.filter else ()), *([self.value] if self.value else [])]
        for rule in self.rulebook.rules if self.rulebook else ():
            names += rule.attributes
        return tuple(dict.fromkeys(names))

    @property
    def keeps_details(self) -> bool:
        """Whether the log that is read has them."""
        return self.details or self.all_attributes or bool(self.attribute)

    @property
    def reads_details(self) -> bool:
        """An audit needs them only while it sees their partition."""
        return self.keeps_details or self.is_audited


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """What a model file leaves unsaid. A marking is written `p1,p2=3`; `silent` is a regular expression."""

    pool: Annotated[Sequence[str], Flag(Heading.MODEL, "Only this pool of a BPMN file; repeatable.", "NAME")] = ()
    initial_marking: Annotated[str | None, Flag(Heading.MODEL, "Places by id or name, as in p1,p2=3.", "MARKING")] = (
        None
    )
    final_marking: Annotated[
        Sequence[str], Flag(Heading.MODEL, "The same; repeat it for alternatives.", "MARKING")
    ] = ()
    silent: Annotated[
        str | None,
        Flag(Heading.MODEL, "Silence transitions whose whole label matches.", "REGEX", check=check_pattern),
    ] = None

    def __post_init__(self) -> None:
        validate(self)


@dataclass(frozen=True, kw_only=True)
class AlignOptions:
    """How each p-trace is aligned. `timeout` is seconds per variant, `time_limit` for a whole log, and 0 none."""

    algorithm: Annotated[Algorithm, Flag(Heading.ALIGNING, "All are exact.")] = "auto"
    timeout: Annotated[float, Flag(Heading.ALIGNING, "Per variant; 0 for none.", "SECONDS", check=check_seconds)] = 30
    costs: Annotated[Costs, Flag(Heading.ALIGNING, "CSV of activity,log_move,model_move.", "FILE")] = field(
        default_factory=Costs
    )
    keep_silent: Annotated[
        bool, Flag(Heading.ALIGNING, "Count silent moves as model-only events; they hide overlaps.")
    ] = False
    time_limit: Annotated[
        float,
        Flag(
            Heading.RUNNING,
            "For the whole run; what is left gets bounds. 0 for none.",
            "SECONDS",
            only=("batch",),
            check=check_seconds,
        ),
    ] = 0

    def __post_init__(self) -> None:
        validate(self)
        if not isinstance(self.costs, Costs):
            raise UalignError(f"--costs is {self.costs!r}; give a Costs")
