"""What a job found, in every form that it can be had."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from ualign_cli.analysis.baselines import other_reading, ties_forgiven
from ualign_cli.analysis.gates import Check, Gates, Verdict, judge
from ualign_cli.analysis.places import Places
from ualign_cli.analysis.summary import Summary
from ualign_cli.core.baseline import Baseline
from ualign_cli.core.errors import UalignError
from ualign_cli.core.log import Log
from ualign_cli.core.net import PetriNet
from ualign_cli.core.result import Result
from ualign_cli.core.text import counted
from ualign_cli.views.console import summary_text
from ualign_cli.writers import documents, tables
from ualign_cli.writers.files import write_file

# By output: the parts that must see each result as it passes.
NEEDS = {"findings": ["places"], "map": ["traffic"], "html": ["traffic", "report"]}


class Outcome:
    """The results of a log against a model: their summary, the gates' verdict, tables, the map and the report.

    `results` has one `Result` per variant, unless the job was told not to keep them. In a notebook, an outcome
    shows its map.
    """

    def __init__(
        self, log: Log | None, net: PetriNet | None, gates: Gates, notices: list[str], title: str, keep: bool
    ) -> None:
        self.log, self.model, self.notices, self.results = log, net, notices, list[Result]()
        self._gates, self._title, self._keeps = gates, title, keep
        self._summary = Summary(log, notices)
        self._parts: dict[str, Any] = {}
        self._escapes: list[Any] = []

    def __repr__(self) -> str:
        return self.text()

    @cached_property
    def _verdict(self) -> Verdict:
        return judge(self._summary, self._gates)

    @property
    def summary(self) -> dict[str, Any]:
        """What `--summary` writes."""
        return documents.summary_of(self._summary, self._verdict)

    @property
    def gates(self) -> list[Check]:
        """Each has its `gate`, its `outcome` (passed, failed or undecided) and a `message`."""
        return self._verdict.checks

    @property
    def exit_status(self) -> int:
        return self._verdict.exit_status

    @property
    def passed(self) -> bool:
        return not self.exit_status

    def text(self, colour: bool = False, quiet: bool = False) -> str:
        """The summary as the command prints it."""
        return summary_text(self._summary, self._verdict, colour, quiet)

    def cases(self) -> Any:
        """A pandas DataFrame with the columns of `--csv`."""
        return tables.cases_table(self._summary).frame()

    def variants(self) -> Any:
        """The same, of `--variants-csv`."""
        return tables.variants_table(self._summary).frame()

    def findings(self) -> Any:
        """The same, of `--findings`."""
        return self._findings_table().frame()

    def causes(self) -> Any:
        """The same, of `--causes`."""
        return self._causes_table().frame()

    def map(self) -> str:
        """The model with the findings drawn on it, as SVG."""
        if self.model is None:
            raise UalignError("the map needs the model; give it with the results")
        from ualign_cli.views.map.figure import standalone_map

        return standalone_map(self.model, self._part("traffic"), self._summary)

    def _repr_svg_(self) -> str | None:
        return self.map() if self.model and (self._keeps or "traffic" in self._parts) else None

    def report(self) -> str:
        """The HTML report."""
        causes = self._causes if self.log and self.log.options.all_attributes else None
        parts = self.model, self._part("traffic"), causes, self._escapes
        return self._part("report").html(self._summary, self._verdict, self._title, *parts)

    def _junit(self) -> bytes:
        from ualign_cli.writers.junit import junit_xml

        return junit_xml(self._summary, self._verdict, self._gates.allow_incomplete)

    def _markdown(self) -> str:
        from ualign_cli.views.markdown import summary_markdown

        return summary_markdown(self._summary, self._verdict)

    def _findings_table(self) -> tables.Table:
        places, results = self._part("places"), self._summary.results
        return tables.Table(places.header(results, self.log), places.rows(results, self.log))

    @cached_property
    def _causes(self) -> list[Any]:
        from ualign_cli.analysis.causes import find_causes

        if not (self.log and self.log.options.all_attributes):
            raise UalignError("causes need the log's attributes; give the log, read with all_attributes=True")
        return find_causes(self._summary, self.log)

    def _causes_table(self) -> tables.Table:
        from ualign_cli.analysis.causes import Cause

        return tables.Table(Cause._fields, [cause for cause, _ in self._causes])

    def _part(self, name: str) -> Any:
        """One that was not made as the results passed is made from those that were kept."""
        if name not in self._parts:
            if self._summary.results and not self._keeps:
                raise UalignError("the results were not kept; run the job with keep=True, or name this output in it")
            self._parts[name] = self._new_part(name)
            for result in self.results:
                self._parts[name].add(result)
        return self._parts[name]

    def _new_part(self, name: str) -> Any:
        if name == "places":
            return Places()
        if name == "traffic":
            from ualign_cli.views.map.traffic import Traffic

            return Traffic()
        from ualign_cli.views.report.page import Report

        return Report(self.log)

    def _take(
        self, results: Iterable[Result], outputs: Iterable[str], aligner: Any = None, precision: Any = None
    ) -> None:
        consumers = [self._summary, *map(self._part, dict.fromkeys(p for name in outputs for p in NEEDS.get(name, ())))]
        adds = [part.add for part in (*consumers, precision) if part] + [self.results.append] * self._keeps
        for result in results:
            for add in adds:
                add(result)
        if precision:
            self.notices += filter(None, [precision.finish()])
            self._summary.precision, self._escapes = {"precision": precision.value}, precision.escapes
        if isinstance(baseline := self._gates.baseline, Baseline):
            self.notices += filter(None, [other_reading(baseline, self._summary)])
            if forgiven := ties_forgiven(baseline, self._summary, aligner):
                self._gates = replace(self._gates, baseline=baseline | forgiven)
                self.notices.append(
                    "the baseline is from before the rule for ties, "
                    f"and in {counted(len(forgiven), 'variant')} of the same "
                    "cost it counts fewer overlaps or dependencies; they pass, and --write-baseline renews it"
                )

    def _write(self, paths: dict[str, str], accepted: Any) -> None:
        """Write each output but the results. `accepted` is what the accept list that is replaced held."""
        summary = self._summary
        makers: dict[str, Callable[[], Any]] = {
            "csv": lambda: tables.cases_table(summary).csv(),
            "variants_csv": lambda: tables.variants_table(summary).csv(),
            "findings": lambda: self._findings_table().csv(),
            "causes": lambda: self._causes_table().csv(),
            "html": self.report,
            "map": self.map,
            "summary": lambda: documents.indented(self.summary),
            "junit": self._junit,
            "markdown": self._markdown,
            "write_accept": lambda: tables.accept_table(summary, accepted).csv(),
            "write_baseline": lambda: documents.baseline_json(summary),
        }
        for name, make in makers.items():
            if name in paths:
                write_file(paths[name], make())
