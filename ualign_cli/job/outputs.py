"""The files that a job writes. Each is declared once, in `Outputs`, with its flag and its `Writer`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from ualign_cli.analysis.aligned_log import AlignedLog
from ualign_cli.analysis.causes import Cause
from ualign_cli.analysis.occurrences import Occurrences
from ualign_cli.analysis.work import Work
from ualign_cli.core.errors import UalignError
from ualign_cli.core.flags import Flag, Heading, Path, declarations, flag_name, validate
from ualign_cli.job.assessment import Assessment, Gatherer
from ualign_cli.views.map.traffic import Traffic
from ualign_cli.views.markdown import summary_markdown
from ualign_cli.views.report.packs import AlignmentPacks
from ualign_cli.writers import aligned_log, documents, tables
from ualign_cli.writers.files import PARQUET_ENDING
from ualign_cli.writers.junit import junit_xml

File = Path | None


class Writer(NamedTuple):
    """How an output is made: its `content`, who must see each alignment for that, and what it needs of the log."""

    content: Callable[[Assessment], str | bytes | Iterable[bytes]]
    gatherers: tuple[type[Gatherer], ...] = ()
    needs: Literal["details", "all_attributes"] | None = None
    as_parquet: Callable[[Assessment], Iterable[bytes]] | None = None

    def content_for(self, path: str, found: Assessment) -> str | bytes | Iterable[bytes]:
        if self.as_parquet and path.lower().endswith(PARQUET_ENDING):
            return self.as_parquet(found)
        return self.content(found)


def findings_table(found: Assessment) -> tables.Table:
    return tables.findings_table(found.summary, found.gathered(Occurrences))


def events_table(found: Assessment) -> tables.Table:
    return aligned_log.events_table(found.summary, found.gathered(AlignedLog))


def causes_table(found: Assessment) -> tables.Table:
    if found.causes is None:
        raise UalignError("causes need the log's attributes; give the log, read with all_attributes=True")
    return tables.Table(Cause._fields, [row.cause for row in found.causes])


# The map and the report are many modules, which load only for a run that draws them.
def map_svg(found: Assessment) -> str:
    from ualign_cli.views.map.figure import standalone_map

    if found.net is None:
        raise UalignError("the map needs the model; give it with the results")
    return standalone_map(found.net, found.gathered(Traffic), found.summary)


def report_html(found: Assessment) -> str:
    from ualign_cli.views.report.page import report_page

    packs = found.gathered(AlignmentPacks)
    causes = None if packs.is_brief else found.causes
    accept_list = found.gates.accept if isinstance(found.gates.accept, Mapping) else {}
    traffic = found.gathered(Traffic)
    return report_page(packs, found.summary, found.verdict, found.title, found.net, traffic, causes, accept_list)


def _of_batch(heading: Heading, help: str) -> Flag:
    return Flag(heading, help, "FILE", only=("batch",))


def _of_verdict(help: str) -> Flag:
    """For a file that needs neither the log nor the model."""
    return Flag(Heading.MORE_OUTPUT, help, "FILE", only=("batch", "check"))


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """Each field is the flag of the same name, and `-` is standard output. `title` is a line in the report.

    An output may not be one of the job's inputs, or one of the files to `spare`.
    """

    # The results have no writer, since they are written as they come.
    output: Annotated[
        File,
        Flag(
            Heading.OUTPUT,
            "A JSON line per variant; else on standard output.",
            "FILE",
            ("--output", "-o"),
            ("batch",),
        ),
    ] = None
    csv: Annotated[
        File,
        _of_batch(Heading.OUTPUT, "CSV: a row per case."),
        Writer(lambda found: tables.cases_table(found.summary).csv()),
    ] = None
    variants_csv: Annotated[
        File,
        _of_batch(Heading.MORE_OUTPUT, "CSV: a row per variant."),
        Writer(lambda found: tables.variants_table(found.summary).csv()),
    ] = None
    findings: Annotated[
        File,
        _of_batch(Heading.OUTPUT, "CSV: a row per finding per case, with times."),
        Writer(lambda found: findings_table(found).csv(), (Occurrences,), needs="details"),
    ] = None
    events: Annotated[
        File,
        _of_batch(Heading.MORE_OUTPUT, "CSV or Parquet: every event with its move, findings and waiting time."),
        Writer(
            lambda found: events_table(found).csv(),
            (AlignedLog,),
            needs="details",
            as_parquet=lambda found: aligned_log.events_parquet(found.summary, found.gathered(AlignedLog)),
        ),
    ] = None
    causes: Annotated[
        File,
        _of_batch(Heading.MORE_OUTPUT, "CSV: the attribute values that go with each finding."),
        Writer(lambda found: causes_table(found).csv(), (Work,), needs="all_attributes"),
    ] = None
    html: Annotated[
        File,
        _of_batch(Heading.OUTPUT, "The report: map, findings and cases in one file."),
        Writer(report_html, (Traffic, AlignmentPacks, Work), needs="all_attributes"),
    ] = None
    map: Annotated[
        File,
        _of_batch(Heading.MORE_OUTPUT, "SVG: the model, with the findings drawn on it."),
        Writer(map_svg, (Traffic,)),
    ] = None
    summary: Annotated[
        File,
        _of_verdict("The totals as JSON."),
        Writer(lambda found: documents.indented(documents.summary_of(found.summary, found.verdict))),
    ] = None
    junit: Annotated[
        File,
        _of_verdict("JUnit XML: a test per gate and per variant."),
        Writer(lambda found: junit_xml(found.summary, found.verdict, found.gates.allow_incomplete)),
    ] = None
    markdown: Annotated[
        File,
        _of_verdict("A summary for a CI job's page."),
        Writer(lambda found: summary_markdown(found.summary, found.verdict)),
    ] = None
    write_accept: Annotated[
        File,
        _of_verdict("Today's findings, for --accept."),
        Writer(lambda found: tables.accept_table(found.summary, found.earlier_accept_list).csv()),
    ] = None
    write_baseline: Annotated[
        File,
        _of_verdict("Today's variants, for --baseline."),
        Writer(lambda found: documents.baseline_json(found.summary)),
    ] = None
    title: Annotated[
        str | None,
        Flag(Heading.OUTPUT, "A line under the heading.  [default: the name of RESULTS]", "TEXT", only=("report",)),
    ] = None
    spare: Sequence[File] = ()

    def __post_init__(self) -> None:
        validate(self)

    def paths(self) -> dict[str, str]:
        """Those that are given, by field."""
        given = {own.field.name: getattr(self, own.field.name) for own in declarations(self) if own.type == File}
        try:
            return {name: os.fspath(path) for name, path in given.items() if path is not None}
        except TypeError as error:
            raise UalignError(f"an output must be a path ({error})") from None


def paths_by_flag(outputs: Outputs) -> dict[str, str]:
    return {"-o" if name == "output" else flag_name(name): path for name, path in outputs.paths().items()}


def writers_of(outputs: Outputs) -> Iterator[tuple[str, Writer]]:
    """The path and the writer of each output that is given."""
    paths = outputs.paths()
    for declared in declarations(outputs):
        for annotation in declared.annotations:
            if isinstance(annotation, Writer) and declared.field.name in paths:
                yield paths[declared.field.name], annotation
