"""The options that several commands take, a group for each heading in their help."""

from enum import StrEnum
from typing import Annotated, Any, Literal, NamedTuple

import typer

from ualign_cli.core.choices import Algorithm, Granularity, OnBadTime, Order, Touching

LogPath = Annotated[
    str, typer.Argument(metavar="LOG", help="XES, CSV or TSV, perhaps compressed; - is standard input.")
]
ModelPath = Annotated[str, typer.Argument(metavar="MODEL", help="PNML, BPMN or PTML.")]
ResultsPath = Annotated[str, typer.Argument(metavar="RESULTS", help="JSONL from `ualign batch`; - is standard input.")]


def under(heading: str) -> Any:
    """A maker of options that the help lists under this heading. With no metavar, an option is a switch or a choice."""

    def option(help: str, metavar: str | None = None, *names: str, **settings: Any) -> Any:
        return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=heading, **settings)

    return option


_log, _model, _align, _gate, _view = map(under, ("Reading the log", "Reading the model", "Aligning", "Gates", "View"))
output = under("Output")


class LogFlags(NamedTuple):
    order: Annotated[Order, _log("Order instances by time, or as in the file.")] = "interval"
    granularity: Annotated[Granularity, _log("Round timestamps down before ordering.")] = "exact"
    touching: Annotated[Touching, _log("An instance that ends just as another starts.")] = "concurrent"
    on_bad_time: Annotated[
        OnBadTime, _log("On a bad timestamp: stop, skip the event, or order its case as in the file.")
    ] = "error"
    keep_unfinished: Annotated[
        bool, _log("Keep a start that never completes, until its case ends.", None, "--keep-unfinished")
    ] = False
    classifier: Annotated[str | None, _log("An XES classifier that names the activity.", "NAME")] = None
    case_key: Annotated[str | None, _log("The attribute or column of the case id.", "KEY")] = None
    activity_key: Annotated[str | None, _log("The same, of the activity.", "KEY")] = None
    start_key: Annotated[str | None, _log("The same, of the start time.", "KEY")] = None
    end_key: Annotated[str | None, _log("The same, of the end time or the only time.", "KEY")] = None
    lifecycle_key: Annotated[str | None, _log("The same, of start and complete.", "KEY")] = None
    instance_key: Annotated[str | None, _log("The same, of the id that pairs them.", "KEY")] = None
    date_format: Annotated[
        str | None, _log("iso, dmy, mdy, ymd, number, seconds, milliseconds, days, or a strptime pattern.", "FORMAT")
    ] = None
    encoding: Annotated[str | None, _log("The encoding of a CSV log.", "NAME")] = None
    separator: Annotated[str | None, _log("The separator of a CSV log, or `tab`.", "CHARACTER")] = None

    def options(self) -> Any:
        from ualign_cli.core.options import LogOptions

        return LogOptions(**self._asdict())


class ModelFlags(NamedTuple):
    initial_marking: Annotated[str | None, _model("Places by id or name, as in p1,p2=3.", "MARKING")] = None
    final_marking: Annotated[list[str] | None, _model("The same; repeat it for alternatives.", "MARKING")] = None
    silent: Annotated[str | None, _model("Silence transitions whose whole label matches.", "REGEX")] = None

    def options(self) -> Any:
        from ualign_cli.core.options import ModelOptions

        return ModelOptions(
            initial_marking=self.initial_marking, final_marking=self.final_marking or (), silent=self.silent
        )


class AlignFlags(NamedTuple):
    algorithm: Annotated[Algorithm, _align("All are exact.")] = "auto"
    timeout: Annotated[float, _align("Per variant; 0 for none.", "SECONDS")] = 30
    costs: Annotated[str | None, _align("CSV of activity,log_move,model_move.", "FILE")] = None
    keep_silent: Annotated[bool, _align("Count silent moves as model-only events.", None, "--keep-silent")] = False
    max_memory: Annotated[
        str | None, _align("Per worker, as in 500M or 2G; 0 for none.  [default: a share of 75% of the memory]", "SIZE")
    ] = None

    def options(self, notices: list[str]) -> Any:
        from ualign_cli.core.options import AlignOptions

        settings: dict[str, Any] = {}
        if self.costs is not None:
            from ualign_cli.readers.stored.costs import read_costs

            settings["costs"] = read_costs(self.costs, notices)
        return AlignOptions(algorithm=self.algorithm, timeout=self.timeout, keep_silent=self.keep_silent, **settings)

    def memory(self) -> int | None:
        from ualign_cli.batch.resources import parse_size

        return None if self.max_memory is None else parse_size(self.max_memory)


FailOn = StrEnum("FailOn", ["deviating", "overlap", "order_deviation"])


class GateFlags(NamedTuple):
    min_fitness: Annotated[float | None, _gate("Fail below this log fitness.", "F")] = None
    min_fitting_share: Annotated[float | None, _gate("Fail below this share of cases at cost 0.", "F")] = None
    max_cost: Annotated[int | None, _gate("Fail if any case costs more.", "N", min=0)] = None
    fail_on: Annotated[list[FailOn] | None, _gate("Fail on any such case; may be repeated.")] = None
    baseline: Annotated[str | None, _gate("Only new or worse findings fail --fail-on and --max-cost.", "FILE")] = None
    allow_incomplete: Annotated[
        bool, _gate("Exit with 0, not 3, where variants are undecided.", None, "--allow-incomplete")
    ] = False

    def gates(self) -> Any:
        from ualign_cli.analysis.gates import Gates
        from ualign_cli.readers.stored.baseline import read_baseline

        baseline = None if self.baseline is None else read_baseline(self.baseline)
        return Gates(**{**self._asdict(), "fail_on": list(map(str, self.fail_on or ())), "baseline": baseline})


class VerdictFlags(NamedTuple):
    summary: Annotated[str | None, output("The totals as JSON.", "FILE")] = None
    junit: Annotated[str | None, output("JUnit XML: a test per gate and per variant.", "FILE")] = None
    markdown: Annotated[str | None, output("A summary for a CI job's page.", "FILE")] = None
    write_baseline: Annotated[str | None, output("Today's findings, for --baseline.", "FILE")] = None
    quiet: Annotated[bool, output("Print only errors and why the exit status is not 0.", None, "--quiet", "-q")] = False

    def paths(self) -> dict[str, str | None]:
        return {
            "--summary": self.summary,
            "--junit": self.junit,
            "--markdown": self.markdown,
            "--write-baseline": self.write_baseline,
        }


class ViewFlags(NamedTuple):
    format: Annotated[
        Literal["text", "svg", "dot", "json"],
        _view("Chevrons as text or SVG, the alignment order for Graphviz, or the record."),
    ] = "text"
    everything: Annotated[
        bool, _view("Also list dependencies that only follow from a deviating event.", None, "--all")
    ] = False
    width: Annotated[int | None, _view("Columns of text.  [default: the terminal's]", "N", min=30)] = None
    path: Annotated[str, _view("Where to write the view.", "FILE", "--output", "-o")] = "-"
