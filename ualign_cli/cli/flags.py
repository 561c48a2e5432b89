"""The options that several commands take, a group for each heading in their help."""

from enum import StrEnum
from typing import Annotated, Any, Literal, NamedTuple

from ualign_cli.cli.frame import Flag
from ualign_cli.core.choices import Algorithm, Granularity, OnBadRow, OnBadTime, Order, Touching

LogPaths = Annotated[
    list[str],
    Flag("XES, CSV, Parquet, XLSX or MXML, perhaps compressed; - is standard input.", "LOG..."),
]
ModelPath = Annotated[str, Flag("PNML, BPMN or PTML.", "MODEL")]
ResultsPath = Annotated[str, Flag("JSONL from `ualign batch`; - is standard input.", "RESULTS")]


def under(heading: str) -> Any:
    """A maker of options that the help lists under this heading. With no metavar, an option is a switch or a choice."""

    def option(help: str, metavar: str | None = None, *names: str, least: int | None = None) -> Flag:
        return Flag(help, metavar, heading, names, least)

    return option


_log, _time, _key = map(under, ("Which events count", "Time and order", "Columns and formats (found unless given)"))
_model, _align, _gate, _view = map(under, ("Reading the model", "Aligning", "Gates", "View"))
output, more_output = under("Output"), under("More output")


class LogFlags(NamedTuple):
    open: Annotated[bool, _log("Every case is still running.", None, "--open")] = False
    closed_by: Annotated[
        list[str] | None, _log("A case is open unless it has one of these; repeatable.", "ACTIVITY")
    ] = None
    rename: Annotated[str | None, _log("CSV of log,model: the model's names for activities.", "FILE")] = None
    ignore: Annotated[str | None, _log("Leave out activities whose whole name matches, on both sides.", "REGEX")] = None
    ignore_unknown: Annotated[bool, _log("Leave out activities that the model lacks.", None, "--ignore-unknown")] = (
        False
    )
    keep_unfinished: Annotated[
        bool, _log("Keep a start that never completes, until its case ends.", None, "--keep-unfinished")
    ] = False
    on_bad_row: Annotated[OnBadRow, _log("On a row with no case or activity, or the wrong number of cells.")] = "error"
    on_bad_time: Annotated[
        OnBadTime, _log("On a bad timestamp: stop, skip the event, or order its case as in the file.")
    ] = "error"
    order: Annotated[Order, _time("Order instances by time, or as in the file.")] = "interval"
    granularity: Annotated[Granularity, _time("Round timestamps down before ordering.")] = "exact"
    touching: Annotated[Touching, _time("An instance that ends just as another starts.")] = "concurrent"
    tie_key: Annotated[str | None, _time("The attribute or column that orders equal times.", "KEY")] = None
    case_key: Annotated[str | None, _key("The attribute or column of the case id.", "KEY")] = None
    activity_key: Annotated[str | None, _key("The same, of the activity.", "KEY")] = None
    start_key: Annotated[str | None, _key("The same, of the start time.", "KEY")] = None
    end_key: Annotated[str | None, _key("The same, of the end time or the only time.", "KEY")] = None
    resource_key: Annotated[str | None, _key("The same, of the resource.", "KEY")] = None
    lifecycle_key: Annotated[str | None, _key("The same, of start and complete.", "KEY")] = None
    instance_key: Annotated[str | None, _key("The same, of the id that pairs them.", "KEY")] = None
    lifecycle_start: Annotated[list[str] | None, _key("The log's word for start; repeatable.", "WORD")] = None
    lifecycle_complete: Annotated[list[str] | None, _key("The same, for complete.", "WORD")] = None
    classifier: Annotated[str | None, _key("An XES classifier that names the activity.", "NAME")] = None
    date_format: Annotated[
        str | None, _key("iso, dmy, mdy, ymd, time, number, a unit such as seconds, or a strptime pattern.", "FORMAT")
    ] = None
    encoding: Annotated[str | None, _key("The encoding of a CSV log, and of costs and names.", "NAME")] = None
    separator: Annotated[str | None, _key("The separator of a CSV log, or `tab`.", "CHARACTER")] = None

    def options(self, **more: Any) -> Any:
        from ualign_cli.core.options import LogOptions

        return LogOptions(**self._asdict(), **more)


Attributes = Annotated[
    list[str] | None, more_output("Show this attribute in --findings and the report; repeatable.", "NAME")
]


class ModelFlags(NamedTuple):
    pool: Annotated[list[str] | None, _model("Only this pool of a BPMN file; repeatable.", "NAME")] = None
    initial_marking: Annotated[str | None, _model("Places by id or name, as in p1,p2=3.", "MARKING")] = None
    final_marking: Annotated[list[str] | None, _model("The same; repeat it for alternatives.", "MARKING")] = None
    silent: Annotated[str | None, _model("Silence transitions whose whole label matches.", "REGEX")] = None

    def options(self) -> Any:
        from ualign_cli.core.options import ModelOptions

        return ModelOptions(**self._asdict())


class AlignFlags(NamedTuple):
    algorithm: Annotated[Algorithm, _align("All are exact.")] = "auto"
    timeout: Annotated[float, _align("Per variant; 0 for none.", "SECONDS")] = 30
    costs: Annotated[str | None, _align("CSV of activity,log_move,model_move.", "FILE")] = None
    keep_silent: Annotated[bool, _align("Count silent moves as model-only events.", None, "--keep-silent")] = False
    max_memory: Annotated[
        str | None, _align("Per worker, as in 500M or 2G; 0 for none.  [default: a share of 75% of the memory]", "SIZE")
    ] = None

    def options(self, notices: list[str], encoding: str | None, **settings: Any) -> Any:
        from ualign_cli.core.options import AlignOptions

        if self.costs is not None:
            from ualign_cli.readers.stored.costs import read_costs

            settings["costs"] = read_costs(self.costs, notices, encoding)
        return AlignOptions(algorithm=self.algorithm, timeout=self.timeout, keep_silent=self.keep_silent, **settings)

    def memory(self) -> int | None:
        from ualign_cli.batch.resources import parse_size

        return None if self.max_memory is None else parse_size(self.max_memory)


FailOn = StrEnum("FailOn", ["deviating", "overlap", "order_deviation"])


class GateFlags(NamedTuple):
    accept: Annotated[str | None, _gate("Fail on a finding that is new, or more common than listed.", "FILE")] = None
    min_cases: Annotated[int | None, _gate("Fail on fewer cases.", "N", least=0)] = None
    min_fitness: Annotated[float | None, _gate("Fail below this log fitness.", "F")] = None
    min_fitting_share: Annotated[float | None, _gate("Fail below this share of cases at cost 0.", "F")] = None
    max_cost: Annotated[int | None, _gate("Fail if any case costs more.", "N", least=0)] = None
    fail_on: Annotated[list[FailOn] | None, _gate("Fail on any such case; repeatable.")] = None
    baseline: Annotated[str | None, _gate("Only new or worse variants fail --fail-on and --max-cost.", "FILE")] = None
    allow_bounded: Annotated[
        bool, _gate("Pass where the bounds of undecided variants prove every gate.", None, "--allow-bounded")
    ] = False
    allow_incomplete: Annotated[bool, _gate("Judge by the decided variants alone.", None, "--allow-incomplete")] = False

    def gates(self, **more: Any) -> Any:
        from ualign_cli.analysis.gates import Gates

        return Gates(**self._asdict(), **more)


class VerdictFlags(NamedTuple):
    write_accept: Annotated[str | None, more_output("Today's findings, for --accept.", "FILE")] = None
    write_baseline: Annotated[str | None, more_output("Today's variants, for --baseline.", "FILE")] = None
    summary: Annotated[str | None, more_output("The totals as JSON.", "FILE")] = None
    junit: Annotated[str | None, more_output("JUnit XML: a test per gate and per variant.", "FILE")] = None
    markdown: Annotated[str | None, more_output("A summary for a CI job's page.", "FILE")] = None


Quiet = Annotated[bool, more_output("Print only errors and why the exit status is not 0.", None, "--quiet", "-q")]


class ViewFlags(NamedTuple):
    format: Annotated[
        Literal["text", "svg", "dot", "json"],
        _view("Chevrons as text or SVG, the alignment order for Graphviz, or the record."),
    ] = "text"
    everything: Annotated[
        bool, _view("Also list the status, and each missing and undesired event and dependency.", None, "--all")
    ] = False
    width: Annotated[int | None, _view("Columns of text.  [default: the terminal's]", "N", least=30)] = None
    path: Annotated[str, _view("Where to write the view.", "FILE", "--output", "-o")] = "-"

    def render(self, result: Any, times: Any = None) -> str:
        import shutil
        import sys

        from ualign_cli.views.single import render
        from ualign_cli.views.style import wants_colour

        width = self.width or shutil.get_terminal_size((100, 24)).columns
        return render(result, self.format, width, self.path == "-" and wants_colour(sys.stdout), self.everything, times)
